// A dynamic window is accessed by address, and only while the memory is attached.
// check: -n 2 --deny warnings => verified
// check: -n 2 -DPAST=4 => violation invalid-argument
// check: -n 2 -DHASTY => violation
// mpich: -n 2
#include <assert.h>
#include <mpi.h>

#ifndef PAST
#define PAST 0
#endif

int main(void) {
  int rank, node[2] = {0, 0}, value;
  MPI_Aint mine, theirs;
  MPI_Win win;
  MPI_Init(0, 0);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Win_create_dynamic(MPI_INFO_NULL, MPI_COMM_WORLD, &win);
  MPI_Win_attach(win, node, sizeof node);
  MPI_Get_address(&node[1], &mine);
  MPI_Sendrecv(&mine, 1, MPI_AINT, 1 - rank, 0, &theirs, 1, MPI_AINT, 1 - rank, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
  value = 10 + rank;
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 1 - rank, 0, win);
  MPI_Put(&value, 1, MPI_INT, 1 - rank, theirs + PAST, 1, MPI_INT, win); //~ invalid-argument
  MPI_Win_unlock(1 - rank, win);
#ifndef HASTY
  MPI_Barrier(MPI_COMM_WORLD);
#endif
  MPI_Win_detach(win, node);
  MPI_Win_free(&win);
  assert(node[0] == 0 && node[1] == 11 - rank);
  MPI_Finalize();
  return 0;
}
