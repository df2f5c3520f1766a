// Non-blocking consensus. With standard sends, the barrier can complete before a message is seen.
// check: -n 3 -DSEND=MPI_Issend => verified
// check: -n 3 -DSEND=MPI_Isend => violation assertion
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, size, done = 0, entered = 0, received = 0;
  MPI_Request sends[2], barrier;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (int i = 0; i < 2; i++) SEND(&rank, 1, MPI_INT, (rank + 1 + i) % size, 0, MPI_COMM_WORLD, &sends[i]);
  while (!done) {
    int flag, word;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &flag, &status);
    if (flag) MPI_Recv(&word, 1, MPI_INT, status.MPI_SOURCE, 0, MPI_COMM_WORLD, &status);
    received += flag;
    if (entered) {
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    } else {
      MPI_Testall(2, sends, &entered, MPI_STATUSES_IGNORE);
      if (entered) MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
    }
  }
  assert(received == 2); //~ assertion
  MPI_Finalize();
  return 0;
}
