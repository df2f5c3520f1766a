// A probe cannot miss a message that its rank has seen, but it can miss one that came with it.
// check: -n 2 -DTAG=0 => verified
// check: -n 2 -DTAG=MPI_ANY_TAG => verified
// check: -n 2 -DTAG=1 => violation assertion
// check: -n 2 -DTAG=MPI_ANY_TAG -DTAKEN => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, flag;
  MPI_Request requests[2];
  if (rank == 0) {
    MPI_Probe(1, 0, WORLD, IGNORE);
#ifdef TAKEN
    MPI_Recv(&x, 1, MPI_INT, 1, 0, WORLD, IGNORE);
#endif
    MPI_Iprobe(MPI_ANY_SOURCE, TAG, WORLD, &flag, IGNORE);
    assert(flag); //~ assertion
#ifndef TAKEN
    MPI_Recv(&x, 1, MPI_INT, 1, 0, WORLD, IGNORE);
#endif
    MPI_Recv(&x, 1, MPI_INT, 1, 1, WORLD, IGNORE);
  } else {
    for (int tag = 0; tag < 2; tag++) MPI_Isend(&x, 1, MPI_INT, 0, tag, WORLD, &requests[tag]);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  }
  MPI_Finalize();
  return 0;
}
