// A busy loop that can never succeed ends the run, also in the replay.
// check: -n 2 => violation deadlock
// check: -n 2 --ltl 'F recv(0,1)' --keep-going => violation deadlock ltl
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, data = 0, done[2] = {0};
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    MPI_Irecv(&data, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, &request);
    MPI_Test(&request, done + 1, MPI_STATUS_IGNORE);
    while (!done[0]) MPI_Test(&request, done, MPI_STATUS_IGNORE);
  }
  MPI_Finalize();
  return 0;
}
