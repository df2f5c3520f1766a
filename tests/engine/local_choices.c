// Each rank tests its halo while it works, and no collective ends a step. A fault needs one
// rank to hear "not yet", or to collect its requests in the other order, at one step.
// check: -n 16 -DSTEPS=100 --no-reduction phases => verified states<=12000
// check: -n 3 -DSTEPS=2 --no-reduction local-choices => verified
// check: -n 3 -DSTEPS=2 -DKEEPS --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 3 -DSTEPS=2 -DSENDS --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 3 -DSTEPS=2 -DOVERFLOWS --no-reduction threshold,random-runs,phases => verified undefined-arithmetic
#include <assert.h>
#include <limits.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  static int rank, size, in[2], out, kept;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int left = (rank + size - 1) % size, right = (rank + 1) % size;
  MPI_Request receives[2], sends[2];
  for (int step = 0; step < STEPS; step++) {
    MPI_Irecv(&in[0], 1, MPI_INT, left, 0, WORLD, &receives[0]);
    MPI_Irecv(&in[1], 1, MPI_INT, right, 1, WORLD, &receives[1]);
    MPI_Isend(&out, 1, MPI_INT, right, 0, WORLD, &sends[0]);
    MPI_Isend(&out, 1, MPI_INT, left, 1, WORLD, &sends[1]);
    int index, done = 0;
    for (int row = 0; row < 3 && !done; row++) MPI_Testall(2, sends, &done, MPI_STATUSES_IGNORE);
#ifdef KEEPS
    kept |= !done && rank == 1 && step == 0;
#elif defined OVERFLOWS
    if (!done && rank + INT_MAX < 0) puts("late");
#endif
    MPI_Waitall(2, sends, MPI_STATUSES_IGNORE);
    for (int i = 0; i < 2; i++) MPI_Waitany(2, receives, &index, MPI_STATUS_IGNORE);
#ifdef SENDS
    MPI_Status status;
    MPI_Isend(NULL, 0, MPI_INT, right, 2 + index, WORLD, &sends[0]);
    index = 0;
    MPI_Recv(NULL, 0, MPI_INT, left, MPI_ANY_TAG, WORLD, &status);
    MPI_Wait(&sends[0], MPI_STATUS_IGNORE);
    kept |= status.MPI_TAG != 3;
#endif
  }
  assert(!kept);
  MPI_Finalize();
  return 0;
}
