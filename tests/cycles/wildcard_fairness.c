// Rank 1 chatters until it is told to stop, which takes rank 2's one message. A fair wildcard gets to it.
// check: -n 3 -DTAG=0 => verified says=does.not.pass.over.one.sender
// check: -n 3 -DTAG=0 --no-reduction stubborn-sets => verified
// check: -n 3 -DTAG=1 => violation livelock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, stop = 0;
  MPI_Status status;
  while (rank == 0 && !stop) {
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status); //~ livelock
    stop = status.MPI_SOURCE == 2;
    if (stop) MPI_Recv(&x, 1, MPI_INT, 1, 0, WORLD, IGNORE);
    MPI_Ssend(&stop, 1, MPI_INT, 1, 0, WORLD);
  }
  while (rank == 1 && !stop) {
    MPI_Ssend(&x, 1, MPI_INT, 0, 0, WORLD);
    MPI_Recv(&stop, 1, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  if (rank == 2) MPI_Ssend(&x, 1, MPI_INT, 0, TAG, WORLD);
  MPI_Finalize();
  return 0;
}
