// Joining digits is associative, and does not commute. Claiming that it does is the mistake.
// check: -n 2..5 -DCOMMUTES=0 --deny warnings => verified says=varied:.sums
// check: -n 2 -DCOMMUTES=1 => violation assertion says=depends.on.`sums`
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

static void join(void *in, void *inout, int *length, MPI_Datatype *type) {
  long *left = in, *right = inout;
  for (int i = 0; i < *length; i++) {
    long scale = 1;
    while (scale <= right[i]) scale *= 10;
    right[i] += left[i] * scale;
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  long mine[5], all[5], expected = 0;
  for (int i = 0; i < 5; i++) mine[i] = rank + 1;
  for (int i = 1; i <= size; i++) expected = 10 * expected + i;
  MPI_Op op;
  MPI_Op_create(join, COMMUTES, &op);
  MPI_Allreduce(mine, all, 5, MPI_LONG, op, WORLD);
  for (int i = 0; i < 5; i++) assert(all[i] == expected); //~ assertion
  MPI_Op_free(&op);
  MPI_Finalize();
  return 0;
}
