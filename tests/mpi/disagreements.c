// Constructors and collectives on whose arguments ranks disagree, by number.
// check: -n 3 -- 0 => verified
// check: -n 3 -- 1 => violation collective-mismatch
// check: -n 3 -- 2 => violation collective-mismatch
// check: -n 3 -- 3 => violation collective-mismatch
// check: -n 3 -- 4 => violation collective-mismatch
// check: -n 3 -- 5 => violation collective-mismatch
// check: -n 3 -- 6 => violation deadlock
// check: -n 3 -- 7 => violation collective-mismatch
// check: -n 3 -- 8 => violation collective-mismatch
// check: -n 3 -- 9 => violation collective-mismatch
// check: -n 3 -- 10 => violation collective-mismatch
// snapshot
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define INTS(...) (int[]){__VA_ARGS__}

static int fault, rank, data[4];

// Whether this rank makes the fault with this number.
static int errs(int number) { return fault == number && rank == 2; }

int main(int argc, char **argv) {
  MPI_Comm ring, side, bridge, made;
  MPI_Group all, some;
  fault = atoi(argv[1]);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (errs(1)) MPI_Comm_dup(WORLD, &ring);
  MPI_Cart_create(WORLD, 1, INTS(3), INTS(!errs(2)), 0, &ring);
  MPI_Neighbor_allgather(INTS(1, 2), 1 + errs(3), MPI_INT, data, 1, MPI_INT, ring);
  MPI_Comm_free(&ring);

  MPI_Dist_graph_create_adjacent(WORLD, errs(4), INTS(0), MPI_UNWEIGHTED, 0, NULL, MPI_UNWEIGHTED,
                                 MPI_INFO_NULL, 0, &made);
  MPI_Comm_free(&made);

  MPI_Comm_group(WORLD, &all);
  MPI_Group_excl(all, errs(5), INTS(0), &some);
  MPI_Comm_create(WORLD, some, &made);
  MPI_Comm_free(&made);
  MPI_Group_free(&some);
  MPI_Group_free(&all);

  // Rank 0 faces ranks 1 and 2, of which rank 2 is the root.
  MPI_Comm_split(WORLD, rank > 0, 0, &side);
  MPI_Intercomm_create(side, 0, WORLD, rank == 0, fault == 6 ? rank : 0, &bridge);
  int roots[3] = {fault != 7, fault == 8 ? MPI_ROOT : MPI_PROC_NULL, errs(9) ? MPI_PROC_NULL : MPI_ROOT};
  MPI_Gather(&rank, 1, MPI_INT, data, 1, MPI_INT, roots[rank], bridge);
  MPI_Intercomm_merge(bridge, errs(10), &made);
  MPI_Comm_free(&made);
  MPI_Comm_free(&bridge);
  MPI_Comm_free(&side);
  return MPI_Finalize();
}
