// Progress is promised for one request that is tested again and again, not for a new one each time.
// check: -n 2 -DFRESH=1 => violation livelock
// check: -n 2 -DFRESH=0 => verified
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, quick = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  while (!quick) {
    int starts = FRESH || x == 0;
    x = 1;
    if (rank == 0 && starts) MPI_Irecv(NULL, 0, MPI_INT, 1, 0, WORLD, &request);
    if (rank == 1 && starts) MPI_Ssend(NULL, 0, MPI_INT, 0, 0, WORLD);
    if (rank == 0) MPI_Test(&request, &quick, IGNORE); //~ livelock
    if (FRESH) MPI_Wait(&request, IGNORE);
    MPI_Allreduce(MPI_IN_PLACE, &quick, 1, MPI_INT, MPI_LOR, WORLD);
  }
  MPI_Finalize();
  return 0;
}
