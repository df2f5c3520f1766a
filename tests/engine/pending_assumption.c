// Whether rank 1's fault counts depends on an assumption that rank 0 reaches only after a wildcard.
// check: -n 4 -DFIRST=-1 => verified
// check: -n 4 -DFIRST=-1 --engine symbolic => verified
// check: -n 4 -DFIRST=3 => violation division-by-zero
// check: -n 4 -DFIRST=3 --engine symbolic => violation division-by-zero
// check: -n 4 -DFIRST=-1 --ltl 'G !send(1,2)' => verified
#include <mpi.h>
#include <mpisv.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int n = rank == 0 ? mpisv_range(0, 9, "n") : 0, x = 0;
  MPI_Status status;
  MPI_Bcast(&n, 1, MPI_INT, 0, WORLD);
  if (rank == 0) {
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    for (volatile int i = 0; i < 100000; i++) continue;
    if (status.MPI_SOURCE != FIRST) mpisv_assume(n > 0);
    MPI_Recv(&x, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  } else if (rank == 1) {
    MPI_Request request;
    if (n == 0) MPI_Isend(&x, 1, MPI_INT, 2, 1, WORLD, &request);
    printf("%d\n", 100 / n); //~ division-by-zero
  } else {
    MPI_Send(&x, 1, MPI_INT, 0, 0, WORLD);
  }
  MPI_Finalize();
  return 0;
}
