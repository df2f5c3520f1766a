// Ranks that wake each other for ever do not keep the last rank from its fault.
// check: -n 33 => violation assertion
// check: -n 129 => violation assertion
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Barrier(MPI_COMM_WORLD);
  assert(rank < size - 1); //~ assertion
  for (long round = 0; round >= 0; round++)
    MPI_Sendrecv_replace(&round, 1, MPI_LONG, rank ^ 1, 0, rank ^ 1, 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 0;
}
