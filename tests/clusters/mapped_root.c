// The world's rank 0 need not get a place in a grid that is smaller than the world.
// check: -n 3 => violation assertion says=depends.on.`reorder`
// check: -n 3 --fixed reorder => verified says=assumes:.a.new.topology.keeps
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int nodes = 2, periodic = 0, node;
  MPI_Cart_map(WORLD, 1, &nodes, &periodic, &node);
  if (rank == 0) assert(node != MPI_UNDEFINED); //~ assertion
  MPI_Finalize();
  return 0;
}
