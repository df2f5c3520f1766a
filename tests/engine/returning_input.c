// Rank 0 forgets its input, and gets it back. Both ranks still take the same branch on it.
// check: -n 2 => verified
#include <mpi.h>
#include <mpisv.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank, x;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (mpisv_range(0, 1, "before")) puts("start");
  if (rank == 0) {
    x = mpisv_range(0, 100, "x");
    MPI_Send(&x, 1, MPI_INT, 1, 0, WORLD);
    x = 0;
    if (mpisv_range(0, 1, "between")) puts("sent");
    MPI_Recv(&x, 1, MPI_INT, 1, 0, WORLD, IGNORE);
    if (x > 5) MPI_Send(NULL, 0, MPI_INT, 1, 1, WORLD);
    MPI_Send(NULL, 0, MPI_INT, 1, 2, WORLD);
  } else {
    MPI_Recv(&x, 1, MPI_INT, 0, 0, WORLD, IGNORE);
    MPI_Send(&x, 1, MPI_INT, 0, 0, WORLD);
    MPI_Probe(0, MPI_ANY_TAG, WORLD, IGNORE);
    if (x > 5) MPI_Recv(NULL, 0, MPI_INT, 0, 1, WORLD, IGNORE);
    MPI_Recv(NULL, 0, MPI_INT, 0, 2, WORLD, IGNORE);
  }
  MPI_Finalize();
  return 0;
}
