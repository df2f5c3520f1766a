// The fault needs the first five senders in reverse. One order in 120 has that, and each is four
// departures from the default order, among the earliest choices.
// check: -n 24 => violation assertion states<=60000
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, size, at[24];
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, rank, MPI_COMM_WORLD);
  for (int i = 1; i < size && rank == 0; i++) {
    MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    at[status.MPI_TAG] = i;
  }
  if (rank == 0) assert(!(at[5] < at[4] && at[4] < at[3] && at[3] < at[2] && at[2] < at[1])); //~ assertion
  MPI_Finalize();
  return 0;
}
