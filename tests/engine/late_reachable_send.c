// Rank 1 sends to rank 0 again only after a match that the search takes last. Until then its
// automaton says that it never does.
// check: -n 7 --no-reduction threshold,random-runs => violation assertion
// check: -n 7 --no-reduction threshold,fan-ins,symmetry,random-runs --buffering infinite => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

int main(int argc, char **argv) {
  int rank, first = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, rank < 4 ? 0 : 1, 0, WORLD);
  if (rank == 0) {
    MPI_Recv(NULL, 0, MPI_INT, 1, 0, WORLD, &status);
    MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, &status);
    first = status.MPI_SOURCE;
    assert(first != 1); //~ assertion
    MPI_Recv(NULL, 0, MPI_INT, 5 - first, 0, WORLD, &status);
    MPI_Probe(1, MPI_ANY_TAG, WORLD, &status);
    MPI_Recv(NULL, 0, MPI_INT, 1, status.MPI_TAG, WORLD, &status);
  } else if (rank == 1) {
    for (int i = 0; i < 3; i++) {
      MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, &status);
      if (i == 0) first = status.MPI_SOURCE;
    }
    MPI_Send(NULL, 0, MPI_INT, 0, first == 6 ? 0 : 1, WORLD);
  }
  MPI_Finalize();
  return 0;
}
