// The number of nodes is worked out as if all held as many ranks.
// check: -n 4 => violation assertion says=depends.on.`nodes`.*unequal
// check: -n 4 --engine symbolic => violation assertion
// check: -n 4 --ltl 'G !send(0,0)' => violation assertion
// check: -n 1..4 --keep-going => violation assertion says=on.3.ranks
// check: -n 2 => verified says=varied:.nodes says=a.sample
// check: -n 4 --fixed nodes => verified says=assumes:.all.ranks.run.on.one.node
// check: -n 4 --fixed clocks,sums => violation assertion
// check: -n 4 --fixed node => error says=`node`.is.not.one.of
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm node;
  int here, place, nodes;
  MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &here);
  MPI_Comm_rank(node, &place);
  int leads = place == 0;
  MPI_Allreduce(&leads, &nodes, 1, MPI_INT, MPI_SUM, WORLD);
  assert(nodes * here == size); //~ assertion
  MPI_Comm_free(&node);
  MPI_Finalize();
  return 0;
}
