// A rank that gets nothing from a broadcast may leave it before the root has entered.
// check: -n 3 -DSENT=1 -DEXPECTED=1 => verified
// check: -n 3 -DSENT=0 -DEXPECTED=0 => violation deadlock
// check: -n 3 -DSENT=1 -DEXPECTED=0 --buffering zero => violation collective-mismatch
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, word = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 0) MPI_Recv(&word, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank == 1) MPI_Send(&word, 1, MPI_INT, 0, 0, WORLD); //~ deadlock
  MPI_Bcast(&word, rank == 0 ? SENT : EXPECTED, MPI_INT, 0, WORLD);
  if (rank == 2) MPI_Send(&word, 1, MPI_INT, 0, 0, WORLD);
  if (rank == 0) MPI_Recv(&word, 1, MPI_INT, 2, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 0;
}
