// Each collective that reduces may lose the small term, or keep it. The result may travel first.
// check: -n 3 -DWAY=0 => violation assertion says=depends.on.`sums`
// check: -n 3 -DWAY=1 => violation assertion says=depends.on.`sums`
// check: -n 3 -DWAY=2 => violation assertion says=depends.on.`sums`
// check: -n 3 -DWAY=3 => violation assertion says=depends.on.`sums`
// check: -n 3 -DWAY=3 --fixed sums => verified says=assumes:.reductions.combine
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  double parts[3] = {1e20, -1e20, 1}, mine[3] = {parts[rank], parts[rank], parts[rank]}, sum = 0;
  MPI_Request request;
  if (WAY == 0) MPI_Reduce(mine, &sum, 1, MPI_DOUBLE, MPI_SUM, 2, WORLD);
  if (WAY == 1) MPI_Scan(mine, &sum, 1, MPI_DOUBLE, MPI_SUM, WORLD);
  if (WAY == 2) MPI_Reduce_scatter_block(mine, &sum, 1, MPI_DOUBLE, MPI_SUM, WORLD);
  if (WAY == 3) {
    MPI_Iallreduce(mine, &sum, 1, MPI_DOUBLE, MPI_SUM, WORLD, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  MPI_Bcast(&sum, 1, MPI_DOUBLE, 2, WORLD);
  if (rank == 0) assert(sum == 1); //~ assertion
  MPI_Finalize();
  return 0;
}
