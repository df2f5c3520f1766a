// A node's ranks need not be consecutive. The clock is used too, and the finding does not need it.
// check: -n 4 => violation assertion says=depends.on.`nodes`.*in.turn
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm node;
  int place, leader = rank;
  assert(MPI_Wtime() >= 0);
  MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &place);
  MPI_Bcast(&leader, 1, MPI_INT, 0, node);
  assert(leader == rank - place); //~ assertion
  MPI_Comm_free(&node);
  MPI_Finalize();
  return 0;
}
