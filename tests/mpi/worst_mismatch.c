// A mismatch that a run survives must not hide one that it does not.
// check: -n 2 --only deadlock -DCOUNT=1+rank -DOP=MPI_SUM -DROOT=-1 => violation collective-mismatch
// check: -n 2 --only deadlock -DCOUNT=2-rank -DOP=MPI_SUM -DROOT=-1 => violation collective-mismatch
// check: -n 2 --only deadlock -DCOUNT=1 -DOP=ops[rank] -DROOT=rank => violation collective-mismatch
// check: -n 2 --only deadlock -DCOUNT=1 -DOP=ops[rank] -DROOT=0 => verified
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, in[2] = {0}, out[2];
  MPI_Op ops[] = {MPI_SUM, MPI_MAX};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (ROOT < 0) MPI_Allreduce(in, out, COUNT, MPI_INT, OP, MPI_COMM_WORLD); //~ collective-mismatch
  else MPI_Reduce(in, out, COUNT, MPI_INT, OP, ROOT, MPI_COMM_WORLD); //~ collective-mismatch
  MPI_Finalize();
  return 0;
}
