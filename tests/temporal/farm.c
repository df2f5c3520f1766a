// The five properties of docs/properties.md, over every assignment of jobs.
// check: -n 4 --ltl 'G(send(0,1,tag=0) -> F recv(0,1))' => verified
// check: -n 4 --ltl 'F recv(3,0,tag=1)' => verified
// check: -n 4 --ltl 'G(send(0,*,tag=1) -> G !send(0,*,tag=0))' => verified
// check: -n 4 --ltl 'G(send(0,1) -> X(recv(0,1) R !send(0,1)))' => verified
// check: -n 4 --ltl '!recv(0,2) U recv(0,1)' => violation ltl
// A shallow violation does not wait for the search of everything else.
// check: -n 10 --ltl '!recv(3,0) U recv(1,0)' => violation ltl states<=300
// check: -n 4 --ltl '!recv(0,2) U recv(0,1)' --allow ltl => verified
#include <mpi.h>

enum { WORK, STOP };

int main(int argc, char **argv) {
  int rank, size, data = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank == 0) {
    int spare = 2;
    for (int worker = 1; worker < size; worker++)
      MPI_Send(&data, 1, MPI_INT, worker, WORK, MPI_COMM_WORLD);
    for (int busy = size - 1; busy > 0;) {
      MPI_Recv(&data, 1, MPI_INT, MPI_ANY_SOURCE, WORK, MPI_COMM_WORLD, &status);
      MPI_Send(&data, 1, MPI_INT, status.MPI_SOURCE, spare ? WORK : STOP, MPI_COMM_WORLD);
      spare ? spare-- : busy--;
    }
  } else {
    while (MPI_Recv(&data, 1, MPI_INT, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &status),
           status.MPI_TAG == WORK)
      MPI_Send(&data, 1, MPI_INT, 0, WORK, MPI_COMM_WORLD);
  }
  MPI_Finalize();
  return 0;
}
