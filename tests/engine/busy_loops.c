// A busy loop costs no more than a wait, and hangs like one even if it counts its rounds.
// check: -n 32 -DTAG=0 => verified states<=2000
// check: -n 3 -DTAG=1 => violation deadlock
// check: -n 2 -DTAG=1 --engine symbolic => violation deadlock
#include <mpi.h>
#include <stdio.h>

int main(int argc, char **argv) {
  int rank, size, rounds = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (int step = 0; step < 10; step++) {
    int in, done = 0;
    MPI_Request requests[2];
    MPI_Irecv(&in, 1, MPI_INT, (rank + 1) % size, TAG, MPI_COMM_WORLD, &requests[0]);
    MPI_Isend(&rank, 1, MPI_INT, (rank + size - 1) % size, 0, MPI_COMM_WORLD, &requests[1]);
    for (; !done; rounds++) MPI_Testall(2, requests, &done, MPI_STATUSES_IGNORE); //~ deadlock
  }
  printf("%d\n", rounds);
  MPI_Finalize();
  return 0;
}
