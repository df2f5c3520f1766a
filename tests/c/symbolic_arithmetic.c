// Floats follow IEEE 754, NaN included, and a signed product that fits is no overflow.
// check: -n 2 => violation deadlock
// check: -n 2 -DNUMBER => verified
// snapshot
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  double x = 0;
  int v = mpisv_range(-3, -1, "v");
  assert(v * 3 < 0);
  if (rank == 0) mpisv_symbolic(&x, sizeof x, "x");
#ifdef NUMBER
  mpisv_assume(x == x);
#endif
  MPI_Bcast(&x, 1, MPI_DOUBLE, 0, WORLD);
  if (rank == 0 && x < 0.5) MPI_Send(&v, 1, MPI_INT, 1, 0, WORLD);
  if (rank == 1 && !(x >= 0.5)) MPI_Recv(&v, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE); //~ deadlock
  MPI_Finalize();
  return 0;
}
