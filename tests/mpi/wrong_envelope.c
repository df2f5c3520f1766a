// A deadlock says so when the two sides differ only in the tag or the communicator.
// check: -n 2 -DTAG=rank -DCOMM=copy => violation deadlock
// check: -n 2 -DTAG=0 '-DCOMM=rank ? copy : MPI_COMM_WORLD' => violation deadlock
// snapshot
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, value = 0;
  MPI_Comm copy;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_dup(MPI_COMM_WORLD, &copy);
  if (rank == 0) MPI_Send(&value, 1, MPI_INT, 1, TAG, copy);
  if (rank == 1) MPI_Recv(&value, 1, MPI_INT, 0, TAG, copy, MPI_STATUS_IGNORE);
  MPI_Barrier(COMM);
  MPI_Comm_free(&copy);
  return MPI_Finalize();
}
