// Ranks 1 and 2 look alike, so one stands for both. The handlers of the loop commute after rank 1
// but not after rank 2, and a proof of symmetry must not pass over the orders that are left out.
// check: -n 7 --no-reduction threshold => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank > 0) {
    MPI_Send(0, 0, MPI_INT, 0, rank > 2, WORLD);
  } else {
    MPI_Recv(0, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    int first = status.MPI_SOURCE;
    for (int i = 0; i < size - 3; i++) {
      MPI_Recv(0, 0, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, &status);
      if (status.MPI_SOURCE == 3) assert(first != 2 || i != 2); //~ assertion
    }
    MPI_Recv(0, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  }
  MPI_Finalize();
  return 0;
}
