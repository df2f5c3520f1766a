// A decision on the clock makes the model anew while the formula is still being checked.
// check: -n 2 --ltl 'G(send(1,0) -> F recv(0,1))' => verified
// check: -n 2 --ltl 'F send(0,1)' => violation ltl
#include <mpi.h>
#include <stdio.h>

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  double start = MPI_Wtime();
  if (rank == 1) MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  else MPI_Recv(&rank, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (MPI_Wtime() - start > 100) puts("slow");
  MPI_Finalize();
  return 0;
}
