// Five ranks whose wildcard receives depend on each other: what rank 0 may take second is sent
// only once rank 1 has taken its first.
// Fault 1: rank 0 names rank 3 for its second message, which its wildcard may have taken already.
// Fault 2: rank 0 blocks in its send to rank 3, which may be sending to rank 0.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 5 => verified
// check: -n 5 -DFAULT=1 => violation deadlock
// check: -n 5 -DFAULT=1 --buffering infinite => violation deadlock
// check: -n 5 -DFAULT=2 => violation deadlock
// check: -n 5 -DFAULT=2 --buffering infinite => verified
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

static int take(int source, int tag) {
  int value;
  MPI_Recv(&value, 1, MPI_INT, source, tag, WORLD, MPI_STATUS_IGNORE); //~ deadlock
  return value;
}

static void give(int value, int destination, int tag) {
  MPI_Send(&value, 1, MPI_INT, destination, tag, WORLD); //~ deadlock
}

enum { DATA, REPLY };

static void collect(void) {
  int total = take(MPI_ANY_SOURCE, DATA), reply = 0;
  MPI_Request request = MPI_REQUEST_NULL;
#if FAULT == 2
  give(reply, 3, REPLY);
#else
  MPI_Isend(&reply, 1, MPI_INT, 3, REPLY, WORLD, &request);
#endif
#if FAULT == 1
  total += take(3, DATA);
#else
  total += take(MPI_ANY_SOURCE, DATA);
#endif
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  printf("total = %d\n", total);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank == 0) {
    collect();
  } else if (rank == 1) {
    int total = take(MPI_ANY_SOURCE, DATA);
    give(1, 3, DATA);
    total += take(MPI_ANY_SOURCE, DATA);
    give(total, 0, DATA);
  } else if (rank == 3) {
    give(30 + take(1, DATA), 0, DATA);
    take(0, REPLY);
  } else if (rank < 5) {
    give(rank, 1, DATA);
  }
  MPI_Finalize();
  return 0;
}
