// Alike workers ask for ever. A fair cycle serves each of them, which one that stands for all does not.
// check: -n 4 => violation livelock
// check: -n 4 --no-reduction threshold => violation livelock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0;
  MPI_Status status;
  while (rank == 0) {
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    MPI_Ssend(&rank, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD);
  }
  while (x == 0) {
    MPI_Ssend(&x, 1, MPI_INT, 0, 0, WORLD);
    MPI_Recv(&x, 1, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  MPI_Finalize();
  return 0;
}
