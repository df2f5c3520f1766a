// A rank fetches a flag ten times, and takes it for lost if it is not set by then.
// check: -n 2 => violation assertion
// check: -n 2 --no-reduction all => violation assertion
// check: -n 2 -DPATIENT => verified
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int *flag, one = 1, seen = 0;
  MPI_Win window;
  MPI_Win_allocate(sizeof *flag, sizeof *flag, MPI_INFO_NULL, WORLD, &flag, &window);
  *flag = 0;
  MPI_Barrier(WORLD);
  MPI_Win_lock_all(0, window);
  if (rank == 1) MPI_Accumulate(&one, 1, MPI_INT, 0, 0, 1, MPI_INT, MPI_REPLACE, window);
  for (int tries = 0; rank == 0 && !seen && tries < 10; tries++) {
    MPI_Fetch_and_op(NULL, &seen, MPI_INT, 0, 0, MPI_NO_OP, window);
    MPI_Win_flush(0, window);
#ifdef PATIENT
    if (tries == 8) tries = 0;
#endif
  }
  assert(rank == 1 || seen); //~ assertion
  MPI_Win_unlock_all(window);
  MPI_Win_free(&window);
  MPI_Finalize();
  return 0;
}
