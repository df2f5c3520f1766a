// A rank that fails after MPI_Finalize does not end the others' wait.
// check: -n 2 => violation deadlock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank == 1) MPI_Recv(&size, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 1;
}
