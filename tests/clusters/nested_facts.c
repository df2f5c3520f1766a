// The sum is made only where there are several nodes, so only a varied search uses its order.
// check: -n 3 => violation assertion says=depends.on.`nodes` says=depends.on.`sums`
// check: -n 3 --fixed sums => verified says=varied:.nodes says=assumes:.reductions.combine
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm node;
  int here;
  double parts[3] = {1e20, -1e20, 1}, sum = 1;
  MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &here);
  if (here < size) MPI_Allreduce(&parts[rank], &sum, 1, MPI_DOUBLE, MPI_SUM, WORLD);
  assert(sum == 1); //~ assertion
  MPI_Comm_free(&node);
  MPI_Finalize();
  return 0;
}
