// An input gives an allocation its size and a store its index.
// check: -n 1 -DSLACK=1 => verified
// check: -n 1 -DSLACK=0 => violation out-of-bounds
// snapshot
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int n = mpisv_range(1, 8, "n"), i = mpisv_range(0, 100, "i");
  mpisv_assume(i <= n);
  int *cells = calloc(n + SLACK, sizeof *cells);
  cells[i] = 7; //~ out-of-bounds
  assert(cells[0] == (i == 0 ? 7 : 0));
  free(cells);
  MPI_Finalize();
  return 0;
}
