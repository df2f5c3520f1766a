// One request of the two is always ready. The other must come in the end, unless nobody sends it.
// check: -n 3 -DTAG=0 => verified says=pass.over.one.for.ever
// check: -n 3 -DTAG=1 => violation livelock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int stop = 0, index = 0;
  MPI_Request requests[2];
  if (rank == 0) MPI_Irecv(NULL, 0, MPI_INT, 2, 0, WORLD, &requests[1]);
  while (rank == 0 && !stop) {
    MPI_Irecv(NULL, 0, MPI_INT, 1, 0, WORLD, &requests[0]);
    MPI_Waitany(2, requests, &index, IGNORE); //~ livelock
    stop = index == 1;
    MPI_Wait(&requests[0], IGNORE);
    MPI_Ssend(&stop, 1, MPI_INT, 1, 0, WORLD);
  }
  while (rank == 1 && !stop) {
    MPI_Ssend(NULL, 0, MPI_INT, 0, 0, WORLD);
    MPI_Recv(&stop, 1, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  if (rank == 2) MPI_Ssend(NULL, 0, MPI_INT, 0, TAG, WORLD);
  MPI_Finalize();
  return 0;
}
