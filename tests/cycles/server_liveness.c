// A server that is meant to run for ever. With DEAF it never answers rank 2 again after rank 1.
// check: -n 3 --allow livelock --ltl 'G F recv(1,0) && G F recv(2,0)' => verified
// check: -n 3 --allow livelock --ltl 'F G !recv(2,0)' => violation ltl
// check: -n 3 -DDEAF --ltl 'G(send(2,0) -> F recv(2,0))' => violation ltl
// check: -n 3 -DDEAF --ltl 'G(send(1,0) -> F recv(1,0))' => violation livelock
// check: -n 3 -DDEAF --ltl 'G(send(1,0) -> F recv(1,0))' --allow livelock => verified
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int source = MPI_ANY_SOURCE;
  MPI_Status status;
  while (rank == 0) {
    MPI_Recv(NULL, 0, MPI_INT, source, 0, WORLD, &status);
    MPI_Ssend(NULL, 0, MPI_INT, status.MPI_SOURCE, 0, WORLD);
#ifdef DEAF
    if (status.MPI_SOURCE == 1) source = 1;
#endif
  }
  while (rank > 0) {
    MPI_Ssend(NULL, 0, MPI_INT, 0, 0, WORLD);
    MPI_Recv(NULL, 0, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  MPI_Finalize();
  return 0;
}
