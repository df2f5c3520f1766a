// Times that are only compared for a maximum stay deferred, even after the array that holds them was
// guessed to be dead together with its uninitialized elements.
// check: -n 4 => verified states<=2000
// check: -n 4 --no-reduction threshold,phases => verified states<=2000
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD
#define ROUNDS 6

int main(int argc, char **argv) {
  int rank, size, in, out = 1;
  double times[2][ROUNDS], worst = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  for (int round = 0; round < ROUNDS; round++) {
    MPI_Request requests[2];
    MPI_Barrier(WORLD);
    double start = MPI_Wtime();
    MPI_Irecv(&in, 1, MPI_INT, (rank + size - 1) % size, 0, WORLD, requests);
    MPI_Isend(&out, 1, MPI_INT, (rank + 1) % size, 0, WORLD, requests + 1);
    for (int done[2] = {0, 0}, i = 0; !done[0] || !done[1]; i = 1 - i) {
      if (done[i]) continue;
      MPI_Test(requests + i, done + i, MPI_STATUS_IGNORE);
      if (done[i]) times[i][round] = MPI_Wtime() - start;
    }
  }
  for (int round = 0; round < ROUNDS; round++)
    if (times[0][round] + times[1][round] > worst) worst = times[0][round] + times[1][round];
  printf("%g\n", worst);
  MPI_Finalize();
  return 0;
}
