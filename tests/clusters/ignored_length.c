// A user's function that ignores its length. Libraries split long buffers, and may split short ones.
// check: -n 2 -DN=6 => verified non-portable
// check: -n 2 -DN=6 --deny non-portable => violation non-portable
// check: -n 2 -DN=6 --deny warnings --fixed sums => verified
// check: -n 2 -DN=600 => violation out-of-bounds
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

static void add(void *in, void *inout, int *length, MPI_Datatype *type) {
  for (int i = 0; i < N; i++) ((int *)inout)[i] += ((int *)in)[i];
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int mine[N] = {0}, sums[N];
  MPI_Op op;
  MPI_Op_create(add, 1, &op);
  MPI_Allreduce(mine, sums, N, MPI_INT, op, WORLD);
  MPI_Op_free(&op);
  MPI_Finalize();
  return 0;
}
