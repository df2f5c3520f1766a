// One rank breaks an assumption in the same step in which another fails. The failure can come first.
// check: -n 2 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Barrier(MPI_COMM_WORLD);
  mpisv_assume(rank != 0);
  assert(rank != 1); //~ assertion
  MPI_Finalize();
  return 0;
}
