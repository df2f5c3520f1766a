// A ring is made in each way that may reorder. Only the new rank tells a rank's neighbours.
// check: -n 4 -DWAY=0 -DREORDER=1 -DOWN=rank => violation assertion says=depends.on.`reorder`
// check: -n 4 -DWAY=0 -DREORDER=1 -DOWN=node --deny warnings => verified says=varied:.reorder
// check: -n 4 -DWAY=1 -DREORDER=1 -DOWN=rank => violation assertion says=depends.on.`reorder`
// check: -n 4 -DWAY=1 -DREORDER=1 -DOWN=node --deny warnings => verified says=varied:.reorder
// check: -n 4 -DWAY=2 -DREORDER=1 -DOWN=rank => violation assertion says=depends.on.`reorder`
// check: -n 4 -DWAY=2 -DREORDER=1 -DOWN=node --deny warnings => verified says=varied:.reorder
// check: -n 4 -DWAY=1 -DREORDER=0 -DOWN=rank => verified
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int next = (rank + 1) % size, previous = (rank + size - 1) % size, one = 1, node, from, to;
  MPI_Comm ring;
  if (WAY == 0) MPI_Graph_create(WORLD, 4, (int[]){1, 2, 3, 4}, (int[]){1, 2, 3, 0}, REORDER, &ring);
  if (WAY == 1)
    MPI_Dist_graph_create(WORLD, 1, &rank, &one, &next, MPI_UNWEIGHTED, MPI_INFO_NULL, REORDER, &ring);
  if (WAY == 2)
    MPI_Dist_graph_create_adjacent(WORLD, 1, &previous, MPI_UNWEIGHTED, 1, &next, MPI_UNWEIGHTED,
                                   MPI_INFO_NULL, REORDER, &ring);
  MPI_Comm_rank(ring, &node);
  if (WAY == 0) {
    MPI_Graph_neighbors(ring, node, 1, &to);
  } else {
    MPI_Dist_graph_neighbors(ring, 1, &from, MPI_UNWEIGHTED, 1, &to, MPI_UNWEIGHTED);
    int heard;
    MPI_Neighbor_allgather(&node, 1, MPI_INT, &heard, 1, MPI_INT, ring);
    assert(heard == from);
  }
  assert(to == (OWN + 1) % size); //~ assertion
  MPI_Comm_free(&ring);
  MPI_Finalize();
  return 0;
}
