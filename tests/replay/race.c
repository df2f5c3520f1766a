// version1.json is a witness of this file, and holds its digest.
// check: -n 3 -DLIMIT=7 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdio.h>

int main(int argc, char **argv) {
  int rank, first, sender;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    int x = mpisv_range(0, LIMIT, "x");
    for (int from = 1; from <= 2; from++) {
      MPI_Recv(&sender, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (from == 1) first = sender;
    }
    printf("first: %d\n", first);
    assert(x < 7 || first == 1); //~ assertion
  } else {
    MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  }
  MPI_Finalize();
  return 0;
}
