// A test of all requests may fail while one of them is not known to be complete.
// check: -n 2 -DKNOWN=2 => verified
// check: -n 2 -DKNOWN=1 => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int in[2], flag;
  MPI_Request requests[2];
  if (rank == 0) {
    for (int i = 0; i < 2; i++) MPI_Irecv(&in[i], 1, MPI_INT, 1, i, WORLD, &requests[i]);
    for (int i = 0; i < KNOWN; i++)
      for (flag = 0; !flag;) MPI_Request_get_status(requests[i], &flag, IGNORE);
    MPI_Testall(2, requests, &flag, MPI_STATUSES_IGNORE);
    assert(flag); //~ assertion
  } else {
    for (int i = 0; i < 2; i++) MPI_Send(&i, 1, MPI_INT, 0, i, WORLD);
  }
  MPI_Finalize();
  return 0;
}
