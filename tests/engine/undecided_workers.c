// Each worker picks by an input whether to name its master. The picks leave no trace in the
// states, and a stray message that only the wildcard can take is still found.
// check: -n 9 -DSTRAY=0 --no-reduction symmetry,threshold => verified states<=5000
// check: -n 5 -DSTRAY=1 --buffering infinite --no-reduction random-runs => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

int main(int argc, char **argv) {
  int rank, size, word = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (int i = 1; i < size && rank == 0; i++) {
    MPI_Recv(&word, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
    MPI_Send(&word, 1, MPI_INT, status.MPI_SOURCE, 1, MPI_COMM_WORLD);
  }
  if (rank > 0) {
    MPI_Ssend(&word, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
    int source = mpisv_range(0, 1, "loose") ? MPI_ANY_SOURCE : 0;
    MPI_Recv(&word, 1, MPI_INT, source, 1, MPI_COMM_WORLD, &status);
    if (STRAY) assert(status.MPI_SOURCE == 0); //~ assertion
    if (STRAY && rank == 4) MPI_Send(&word, 1, MPI_INT, 1, 1, MPI_COMM_WORLD);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
  return 0;
}
