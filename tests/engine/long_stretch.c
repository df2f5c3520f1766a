// After one wildcard the ranks run for long without a choice, so most of their snapshots are used
// up. The message that differs comes only at the end, from a node that has to be made again.
// check: -n 4 -DSUSPECT=2 => violation assertion
// check: -n 4 -DSUSPECT=5 => verified
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, first = 0, other, steps = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 1 || rank == 2) MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int i = 0; i < 2 && rank == 0; i++)
    MPI_Recv(i ? &other : &first, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  for (; steps < 300; steps++) MPI_Barrier(MPI_COMM_WORLD);
  MPI_Bcast(&first, 1, MPI_INT, 0, MPI_COMM_WORLD);
  if (rank == 3) assert(steps == 300 && first != SUSPECT); //~ assertion
  MPI_Finalize();
  return 0;
}
