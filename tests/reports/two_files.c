// The report points at the cause although a victim stands above it, shows places in other files,
// and counts the frames of a recursion.
// check: -n 4 -DFROM=3 => violation deadlock
// check: -n 4 -DFROM=MPI_PROC_NULL => violation deadlock
// snapshot
#include <mpi.h>

#include "helper.h"

int main(int argc, char **argv) {
  int rank, value;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 1) MPI_Recv(&value, 1, MPI_INT, FROM, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (rank == 2) descend(5);
  MPI_Finalize();
  return 0;
}
