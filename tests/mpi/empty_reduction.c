// A reduction of nothing need not hold any rank, so rank 2's message can come first.
// check: -n 3 -DFORM=0 -DCOUNT=1 => verified
// check: -n 3 -DFORM=0 -DCOUNT=0 => violation assertion
// check: -n 3 -DFORM=1 -DCOUNT=0 => violation assertion
// check: -n 3 -DFORM=2 -DCOUNT=0 => violation assertion
// check: -n 3 -DFORM=3 -DCOUNT=0 => violation assertion
// check: -n 3 -DFORM=1 -DCOUNT=rank<2 --buffering zero => violation collective-mismatch
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, in[3] = {0}, out;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 1) MPI_Ssend(in, 1, MPI_INT, 0, 0, WORLD);
  if (rank == 0) MPI_Recv(in, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  assert(rank > 0 || status.MPI_SOURCE == 1); //~ assertion
  if (FORM == 0) MPI_Allreduce(in, &out, COUNT, MPI_INT, MPI_SUM, WORLD);
  if (FORM == 1) MPI_Reduce(in, &out, COUNT, MPI_INT, MPI_SUM, 2, WORLD); //~ collective-mismatch
  if (FORM == 2) MPI_Scan(in, &out, COUNT, MPI_INT, MPI_SUM, WORLD);
  if (FORM == 3) MPI_Reduce_scatter_block(in, &out, COUNT, MPI_INT, MPI_SUM, WORLD);
  if (rank == 2) MPI_Send(in, 1, MPI_INT, 0, 0, WORLD);
  if (rank == 0) MPI_Recv(in, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  MPI_Finalize();
  return 0;
}
