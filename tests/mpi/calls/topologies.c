// The three topologies, and the neighbourhood collectives.
// check: -n 3 --deny warnings --fixed reorder => verified
// mpich: -n 3
#include <assert.h>
#include <mpi.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define INTS(...) (int[]){__VA_ARGS__}
#define IS(array, ...) assert(memcmp(array, INTS(__VA_ARGS__), sizeof(INTS(__VA_ARGS__))) == 0)
#define RUN(blocking, immediate, ...) \
  memset(got, 0, sizeof got); \
  if (waits) blocking(__VA_ARGS__, comm); \
  else immediate(__VA_ARGS__, comm, &request), MPI_Wait(&request, MPI_STATUS_IGNORE)

static int rank, left, right, sort, got[4], more[4];
static MPI_Comm comm;

// `comm` is a ring, whose sources and destinations are both `left` and then `right`.
static void exchange(int waits) {
  int mine[2] = {10 + rank, 20 + rank}, ones[2] = {1, 1}, swapped[2] = {1, 0};
  MPI_Aint bytes[2] = {4, 0};
  MPI_Datatype types[2] = {MPI_INT, MPI_INT};
  MPI_Request request;
  RUN(MPI_Neighbor_allgather, MPI_Ineighbor_allgather, mine, 1, MPI_INT, got, 1, MPI_INT);
  IS(got, 10 + left, 10 + right);
  RUN(MPI_Neighbor_allgatherv, MPI_Ineighbor_allgatherv, mine, 1, MPI_INT, got, ones, swapped, MPI_INT);
  IS(got, 10 + right, 10 + left);
  RUN(MPI_Neighbor_alltoall, MPI_Ineighbor_alltoall, mine, 1, MPI_INT, got, 1, MPI_INT);
  IS(got, 20 + left, 10 + right);
  RUN(MPI_Neighbor_alltoallv, MPI_Ineighbor_alltoallv, mine, ones, swapped, MPI_INT, got, ones,
      INTS(0, 1), MPI_INT);
  IS(got, 10 + left, 20 + right);
  RUN(MPI_Neighbor_alltoallw, MPI_Ineighbor_alltoallw, mine, ones, bytes, types, got, ones, bytes, types);
  IS(got, 20 + right, 10 + left);
}

static void cartesian(void) {
  int dims[3] = {0, 2, 0}, periods[2], one;
  MPI_Comm grid;
  MPI_Dims_create(24, 3, dims);
  IS(dims, 4, 2, 3);
  MPI_Cart_map(WORLD, 1, INTS(2), INTS(0), &one);
  assert(one == (rank < 2 ? rank : MPI_UNDEFINED));
  MPI_Cart_create(WORLD, 2, INTS(1, 3), INTS(0, 1), 0, &grid);
  MPI_Topo_test(grid, &sort);
  MPI_Cartdim_get(grid, &one);
  assert(sort == MPI_CART && one == 2);
  MPI_Cart_get(grid, 2, dims, periods, got);
  assert(dims[1] == 3 && !periods[0] && periods[1] && got[0] == 0 && got[1] == rank);
  MPI_Cart_coords(grid, 2, 2, got);
  MPI_Cart_rank(grid, INTS(0, -2), &got[2]);
  IS(got, 0, 2, 1);
  MPI_Cart_shift(grid, 0, 1, &got[0], &got[1]);
  MPI_Cart_shift(grid, 1, 1, &got[2], &got[3]);
  IS(got, MPI_PROC_NULL, MPI_PROC_NULL, left, right);
  MPI_Neighbor_allgather(&rank, 1, MPI_INT, more, 1, MPI_INT, grid);
  IS(more, 0, 0, left, right);
  MPI_Cart_sub(grid, INTS(0, 1), &comm);
  exchange(1);
  MPI_Comm_free(&comm);
  MPI_Comm_free(&grid);

  // In a ring of two, one rank is the neighbour on both sides.
  MPI_Cart_create(WORLD, 1, INTS(2), INTS(1), 0, &grid);
  assert((grid == MPI_COMM_NULL) == (rank == 2));
  if (rank == 2) return;
  MPI_Neighbor_alltoall(INTS(1, 2), 1, MPI_INT, got, 1, MPI_INT, grid);
  IS(got, 2, 1);
  MPI_Comm_free(&grid);
}

static void graph(void) {
  int index[3] = {2, 4, 6}, edges[6] = {2, 1, 0, 2, 1, 0}, back[6];
  MPI_Graph_map(WORLD, 3, index, edges, &got[0]);
  MPI_Graph_create(WORLD, 3, index, edges, 0, &comm);
  MPI_Topo_test(comm, &sort);
  MPI_Graphdims_get(comm, &got[1], &got[2]);
  MPI_Graph_neighbors_count(comm, 1, &got[3]);
  assert(sort == MPI_GRAPH);
  IS(got, rank, 3, 6, 2);
  MPI_Graph_get(comm, 3, 6, got, back);
  MPI_Graph_neighbors(comm, rank, 2, more);
  assert(got[2] == 6 && back[3] == 2 && more[0] == left && more[1] == right);
  exchange(0);
  MPI_Comm_free(&comm);
}

static void distributed(void) {
  MPI_Dist_graph_create_adjacent(WORLD, 1, &left, MPI_UNWEIGHTED, 1, &right, MPI_UNWEIGHTED,
                                 MPI_INFO_NULL, 0, &comm);
  MPI_Topo_test(comm, &sort);
  MPI_Dist_graph_neighbors_count(comm, &got[0], &got[1], &got[2]);
  MPI_Neighbor_alltoall(&rank, 1, MPI_INT, &got[3], 1, MPI_INT, comm);
  assert(sort == MPI_DIST_GRAPH);
  IS(got, 1, 1, 0, left);
  MPI_Comm_free(&comm);
  MPI_Dist_graph_create(WORLD, rank == 1 ? 3 : 0, INTS(0, 1, 2), INTS(1, 1, 1), INTS(1, 2, 0),
                        INTS(5, 6, 7), MPI_INFO_NULL, 0, &comm);
  MPI_Dist_graph_neighbors(comm, 1, &got[0], &got[1], 1, &got[2], &got[3]);
  IS(got, left, 5 + left, right, 5 + rank);
  MPI_Comm_free(&comm);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  left = (rank + 2) % 3, right = (rank + 1) % 3;
  MPI_Topo_test(WORLD, &sort);
  assert(sort == MPI_UNDEFINED);
  cartesian();
  graph();
  distributed();
  return MPI_Finalize();
}
