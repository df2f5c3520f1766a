// A run without any choice that never ends, because the flag is never set.
// check: -n 3 => violation livelock
// check: -n 3 --only deadlock => violation livelock
// check: -n 3 --allow livelock => verified
// check: -n 3 --engine symbolic => unknown says=engine.boosted
// snapshot
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int done = 0, x = 0;
  while (rank < 2 && !done) {
    if (rank == 0) MPI_Ssend(&x, 1, MPI_INT, 1, 0, WORLD); //~ livelock
    if (rank == 1) MPI_Recv(&done, 1, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  MPI_Barrier(WORLD);
  MPI_Finalize();
  return 0;
}
