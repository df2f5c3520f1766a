// Ranks that go round for ever because another has aborted are no livelock of their own.
// check: -n 3 => unknown aborted
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int done = 0, x = 0;
  MPI_Request request;
  if (rank == 2) MPI_Abort(WORLD, 1);
  if (rank == 0) MPI_Irecv(&x, 1, MPI_INT, 2, 0, WORLD, &request);
  while (!done) {
    if (rank == 0) MPI_Test(&request, &done, IGNORE);
    if (rank == 0) MPI_Ssend(&done, 1, MPI_INT, 1, 0, WORLD);
    if (rank == 1) MPI_Recv(&done, 1, MPI_INT, 0, 0, WORLD, IGNORE);
  }
  MPI_Finalize();
  return 0;
}
