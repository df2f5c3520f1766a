// The ranks vote for ever, so the message is never received, and no further event comes.
// check: -n 2 --ltl 'F recv(1,0)' => violation ltl
// check: -n 2 --ltl 'F send(0,1)' => violation livelock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int sent = 0, all = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  if (rank == 0) MPI_Issend(NULL, 0, MPI_INT, 1, 0, WORLD, &request);
  while (!all) {
    MPI_Test(&request, &sent, IGNORE);
    MPI_Allreduce(&sent, &all, 1, MPI_INT, MPI_LAND, WORLD);
  }
  if (rank == 1) MPI_Recv(NULL, 0, MPI_INT, 0, 0, WORLD, IGNORE);
  MPI_Finalize();
  return 0;
}
