// MPI_Comm_dup may synchronise, so case 1 can hang, and need not, so case 2 can see either sender.
// MPI_Comm_free does not, so case 3 is safe.
// check: -n 3 -- 1 => violation deadlock
// check: -n 3 --buffering infinite -- 1 => violation deadlock
// check: -n 3 -- 2 => violation assertion
// check: -n 3 --buffering zero -- 2 => verified
// check: -n 3 -- 3 => verified
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int which = atoi(argv[1]), rank, from;
  MPI_Comm copy;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (which == 1 && rank == 0) MPI_Recv(&from, 1, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
  if (which == 2 && rank == 2) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  if (which == 2 && rank == 0) {
    MPI_Recv(&from, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    assert(from == 2);
  }
  MPI_Comm_dup(WORLD, &copy);
  if (which != 1 && rank == 0) MPI_Recv(&from, 1, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Comm_free(&copy);
  if (rank == 1) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  return MPI_Finalize();
}
