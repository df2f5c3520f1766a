// A counter that is printed still tells states apart if the length of its text is read.
// check: -n 3 -DSTORED => violation assertion
// check: -n 3 -DRETURNED => violation assertion
// check: -n 3 => verified
#include <assert.h>
#include <mpi.h>
#include <stdio.h>

static int next_sender(void) {
  MPI_Status status;
  MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
  return status.MPI_SOURCE;
}

int main(int argc, char **argv) {
  int rank, count = 0, width = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, 0, MPI_COMM_WORLD);
  if (rank == 0) {
    if (next_sender() == 2) count = 1000;
    next_sender();
  }
  MPI_Barrier(MPI_COMM_WORLD);
  #if defined STORED
  printf("%d%n", count, &width);
#elif defined RETURNED
  width = printf("%d", count);
#else
  printf("%d", count);
#endif
  assert(width < 4); //~ assertion
  MPI_Finalize();
}
