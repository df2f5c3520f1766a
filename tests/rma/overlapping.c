// Two windows over the same memory see each other's updates, and race with each other.
// check: -n 2 => verified
// check: -n 2 -DTOGETHER => violation rma-race
// mpich: -n 2
#include <assert.h>
#include <mpi.h>

int main(void) {
  _Alignas(64) int cells[32] = {0};
  int rank, seen;
  char *nothing;
  MPI_Win whole, lower, empty;
  MPI_Init(0, 0);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int value = 5 + rank;
  MPI_Win_allocate(0, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &nothing, &empty);
  MPI_Win_create(cells, sizeof cells, sizeof(int), MPI_INFO_NULL, MPI_COMM_WORLD, &whole);
  MPI_Win_create(cells, sizeof cells / 2, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &lower);
  MPI_Win_fence(0, whole);
  MPI_Put(&value, 1, MPI_INT, 1 - rank, 1, 1, MPI_INT, whole); //~ rma-race
#ifndef TOGETHER
  MPI_Win_fence(0, whole);
#endif
  MPI_Win_fence(0, lower);
  MPI_Get(&seen, 1, MPI_INT, 1 - rank, sizeof(int), 1, MPI_INT, lower);
  MPI_Win_fence(0, lower);
  MPI_Win_free(&lower);
  MPI_Win_fence(0, whole);
  assert(seen == value && cells[1] == 6 - rank);
  MPI_Win_free(&whole);
  MPI_Win_free(&empty);
  MPI_Finalize();
  return 0;
}
