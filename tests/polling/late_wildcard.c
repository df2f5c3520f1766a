// Rank 1 sends after five vain polls. Its message can still come first.
// check: -n 3 => violation assertion
// check: -n 3 --engine symbolic => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, flag;
  MPI_Status status;
  if (rank == 0) {
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    assert(status.MPI_SOURCE == 2); //~ assertion
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  } else {
    for (int i = 0; rank == 1 && i < 5; i++) MPI_Iprobe(0, 0, WORLD, &flag, IGNORE);
    MPI_Send(&x, 1, MPI_INT, 0, 0, WORLD);
  }
  MPI_Finalize();
  return 0;
}
