// The tutorial's program. The ranks divide n items, and tell each other how many they have.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static int share(int n, int rank, int size) { return n / size + (rank < n % size); }

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int n = atoi(argv[1]), mine = share(n, rank, size), theirs;

  int right = (rank + 1) % size, left = (rank + size - 1) % size;
  MPI_Send(&mine, 1, MPI_INT, right, 0, WORLD);
  MPI_Recv(&theirs, 1, MPI_INT, left, 0, WORLD, MPI_STATUS_IGNORE);

  if (rank > 0) MPI_Send(&mine, 1, MPI_INT, 0, 1, WORLD);
  for (int from = 1; rank == 0 && from < size; from++) {
    MPI_Recv(&theirs, 1, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, MPI_STATUS_IGNORE);
    assert(theirs == share(n, from, size));
  }
  MPI_Finalize();
  return 0;
}
