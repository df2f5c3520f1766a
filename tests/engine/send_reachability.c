// Every rank is the root of a fan-in. Without the barrier, a message can come a round early.
// check: -n 12 => verified states<=2000
// check: -n 3 --no-reduction send-reachability => verified
// check: -n 3 -DCHECKED --no-reduction threshold => verified
// check: -n 3 -DCHECKED -DUNFENCED --no-reduction threshold,random-runs => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, value;
  MPI_Request requests[12];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  for (int round = 0; round < 3; round++) {
    for (int to = 0; to < size; to++) MPI_Isend(&round, 1, MPI_INT, to, 0, WORLD, requests + to);
    for (int from = 0; from < size; from++) {
      MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
#ifdef CHECKED
      assert(value == round); //~ assertion
#endif
    }
    MPI_Waitall(size, requests, MPI_STATUSES_IGNORE);
#ifndef UNFENCED
    MPI_Barrier(WORLD);
#endif
  }
  MPI_Finalize();
  return 0;
}
