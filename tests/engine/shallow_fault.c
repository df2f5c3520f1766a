// Only the first of many choices leads to the fault, and a depth-first search varies it last.
// check: -n 24 --no-reduction random-runs => violation assertion states<=100000
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, size, order[24];
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, rank, MPI_COMM_WORLD);
  for (int i = 1; i < size && rank == 0; i++) {
    MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    order[status.MPI_TAG] = i;
  }
  if (rank == 0) assert(order[17] != 1); //~ assertion
  MPI_Finalize();
  return 0;
}
