// The first message to arrive breaks the assumption, and so ends its run before the other is sent.
// check: -n 3 => violation assertion
// check: -n 3 --engine symbolic => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, value = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 2) MPI_Send(&rank, 1, MPI_INT, 0, 5, WORLD);
  if (rank > 0) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  if (rank == 0) {
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    mpisv_assume(value == 2);
    assert(value == 1); //~ assertion
  }
  MPI_Finalize();
  return 0;
}
