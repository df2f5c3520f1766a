// Non-blocking consensus: no rank knows how many messages it will get. A standard send may be
// complete before it is received, and so lets a rank leave too early.
// check: -n 3 -DSEND=MPI_Issend --deny warnings => verified
// check: -n 3 -DSEND=MPI_Isend => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, value, flag, sum = 0, sent = 0, done = 0;
  MPI_Request send = MPI_REQUEST_NULL, barrier;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank > 0) SEND(&rank, 1, MPI_INT, 0, 0, WORLD, &send);
  while (!done) {
    MPI_Iprobe(MPI_ANY_SOURCE, 0, WORLD, &flag, &status);
    if (flag) {
      MPI_Recv(&value, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
      sum += value;
    }
    if (sent) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Test(&send, &sent, MPI_STATUS_IGNORE);
      if (sent) MPI_Ibarrier(WORLD, &barrier);
    }
  }
  assert(sum == (rank == 0 ? 3 : 0));
  return MPI_Finalize();
}
