// A user's operation may itself reduce locally. All ranks reduce in place, or none.
// check: -n 3 -DSOURCE=in => verified
// check: -n 3 -DSOURCE=rank?in:MPI_IN_PLACE => violation collective-mismatch
#include <assert.h>
#include <mpi.h>

static void add(void *in, void *total, int *count, MPI_Datatype *type) {
  MPI_Reduce_local(in, total, *count, *type, MPI_SUM);
}

int main(int argc, char **argv) {
  int rank, in[3] = {1, 10, 100}, out[3] = {0};
  MPI_Op op;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Op_create(add, 1, &op);
  MPI_Reduce_scatter_block(SOURCE, out, 1, MPI_INT, op, MPI_COMM_WORLD); //~ collective-mismatch
  assert(out[0] == 3 * in[rank]);
  MPI_Op_free(&op);
  MPI_Finalize();
  return 0;
}
