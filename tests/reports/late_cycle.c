// A long run that ends in a cycle of waits: the timeline keeps its last steps, and folds the ranks.
// check: -n 8 -DSTEPS=20 => violation deadlock
// check: -n 1..3 -DSTEPS=1 => violation deadlock
// snapshot
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, out = 0, in;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int right = (rank + 1) % size, left = (rank + size - 1) % size;
  for (int step = 0; step < STEPS; step++)
    MPI_Sendrecv(&out, 1, MPI_INT, right, 0, &in, 1, MPI_INT, left, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Barrier(WORLD);
  if (size > 1) MPI_Recv(&in, 1, MPI_INT, left, 0, WORLD, MPI_STATUS_IGNORE); //~ deadlock
  MPI_Finalize();
  return 0;
}
