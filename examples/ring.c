// Each rank passes a block to its right neighbour. It works until the block outgrows the MPI
// library's buffer.
// check: -n 4 => violation deadlock
// check: -n 4 --buffering 8192 => verified
#include <assert.h>
#include <mpi.h>

#define N 1000

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int right = (rank + 1) % size, left = (rank + size - 1) % size;

  double out[N], in[N];
  for (int i = 0; i < N; i++) out[i] = rank;
  MPI_Send(out, N, MPI_DOUBLE, right, 0, MPI_COMM_WORLD);
  MPI_Recv(in, N, MPI_DOUBLE, left, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  assert(in[N - 1] == left);

  MPI_Finalize();
  return 0;
}
