// One input value for each fault; --keep-going reports them all.
// check: -n 1 --keep-going => violation out-of-bounds use-after-free invalid-free null-dereference division-by-zero uninitialized-use
// snapshot
#include <mpi.h>
#include <mpisv.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int *heap = malloc(4 * sizeof *heap), *none = NULL, unset, zero = 0;
  if (argc > 5) unset = 1;
  switch (mpisv_range(0, 6, "fault")) {
    case 1: heap[4] = 1; break; //~ out-of-bounds
    case 2: free(heap); heap[0] = 1; break; //~ use-after-free
    case 3: free(heap + 1); break; //~ invalid-free
    case 4: *none = 1; break; //~ null-dereference
    case 5: heap[0] = size / zero; break; //~ division-by-zero
    case 6: if (unset) heap[0] = 1; break; //~ uninitialized-use
  }
  free(heap);
  MPI_Finalize();
  return 0;
}
