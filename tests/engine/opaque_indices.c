// A store at an index that came with a message observes nothing while every message keeps it in
// bounds. Each FAULT needs a message that is sent late, or a look at what was stored.
// check: -n 64 -DFAULT=0 => verified states<=10
// check: -n 4 -DFAULT=0 --no-reduction opaque-indices => verified
// check: -n 4 -DFAULT=1 => violation out-of-bounds
// check: -n 4 -DFAULT=2 => violation out-of-bounds
// check: -n 4 -DFAULT=3 => violation out-of-bounds
// check: -n 4 -DFAULT=4 => violation out-of-bounds
// check: -n 4 -DFAULT=5 => violation assertion
// check: -n 4 -DFAULT=6 => violation uninitialized-use
// check: -n 4 -DFAULT=7 => violation buffer-race
// check: -n 4 -DFAULT=8 => violation out-of-bounds
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, in[2], large = 0;
  MPI_Status status;
  MPI_Request pending = MPI_REQUEST_NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank > 0) {
    int late = FAULT && rank == size - 1, out[2] = {rank + (late && FAULT == 1), rank * rank};
    if (late) MPI_Recv(in, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    if (late && FAULT == 4) out[0] = in[0];
    MPI_Send(out, 2, MPI_INT, 0, rank + (late && FAULT == 2), WORLD);
  } else {
    int *results = malloc(size * sizeof(int)), *by_tag = calloc(size, sizeof(int));
    int *by_source = calloc(size - (FAULT == 3), sizeof(int));
    if (FAULT == 7) MPI_Irecv(by_tag + size - 1, 1, MPI_INT, 0, 99, WORLD, &pending);
    for (int i = 1; i < size; i++) {
      MPI_Recv(in, 2, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
      if (FAULT == 8) in[0] = in[1];
      results[in[0]] = in[1];
      by_tag[status.MPI_TAG]++;
      by_source[status.MPI_SOURCE] = i;
      if (FAULT && i == 1) MPI_Send(&size, 1, MPI_INT, size - 1, 0, WORLD);
    }
    if (FAULT == 5) assert(by_source[2] != 1);
    if (FAULT == 6 && results[0] > 9) large++;
    printf("%d %d\n", results[1], large);
  }
  MPI_Finalize();
  return 0;
}
