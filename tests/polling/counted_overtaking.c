// In a loop with a bound, a poll that has used it up must still let the loop reach the other one.
// check: -n 2 => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

enum { DATA, STOP, JOB };

static int has(int tag) {
  int flag;
  MPI_Iprobe(1, tag, WORLD, &flag, IGNORE);
  return flag;
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0;
  static unsigned rounds = 0;
  MPI_Request requests[3] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL, MPI_REQUEST_NULL};
  if (rank == 0) {
    while (rounds < 3 || !has(DATA)) {
      int stop = has(STOP);
      if (stop && rounds < 1000) x = 1;
      if (stop && rounds < 1000) break;
      if (rounds < 3) MPI_Isend(&rank, 1, MPI_INT, 1, JOB, WORLD, &requests[rounds]);
      rounds++;
    }
    assert(!x); //~ assertion
    MPI_Recv(&x, 1, MPI_INT, 1, DATA, WORLD, IGNORE);
    MPI_Recv(&x, 1, MPI_INT, 1, STOP, WORLD, IGNORE);
  } else {
    for (int i = 0; i < 3; i++) MPI_Recv(&x, 1, MPI_INT, 0, JOB, WORLD, IGNORE);
    MPI_Isend(&rank, 1, MPI_INT, 0, DATA, WORLD, &requests[0]);
    MPI_Send(&rank, 1, MPI_INT, 0, STOP, WORLD);
  }
  MPI_Waitall(3, requests, MPI_STATUSES_IGNORE);
  MPI_Finalize();
  return 0;
}
