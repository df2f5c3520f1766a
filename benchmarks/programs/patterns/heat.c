// Heat on strips of columns with nonblocking halos. Rank 0 then collects a heading and a result
// from each rank, in the order in which they finish.
// Fault 1: a wildcard takes a halo, which may then come from the wrong side.
// Fault 2: the result is taken from any rank, not from the one whose heading came.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified
// check: -n 3 -DFAULT=1 => violation deadlock
// check: -n 3 -DFAULT=2 --buffering infinite => violation assertion
// check: -n 3 -DFAULT=2 --buffering zero => verified
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { WIDTH = 3, HEIGHT = 5, STEPS = 4 };
enum { HALO, HEADING, RESULT };

typedef double Strip[WIDTH + 2][HEIGHT];

static void exchange(Strip u, int left, int right) {
  MPI_Request sends[2];
  MPI_Isend(u[1], HEIGHT, MPI_DOUBLE, left, HALO, WORLD, &sends[0]);
  MPI_Isend(u[WIDTH], HEIGHT, MPI_DOUBLE, right, HALO, WORLD, &sends[1]);
#if FAULT == 1
  if (left != MPI_PROC_NULL) left = MPI_ANY_SOURCE;
#endif
  MPI_Recv(u[0], HEIGHT, MPI_DOUBLE, left, HALO, WORLD, MPI_STATUS_IGNORE);
  MPI_Recv(u[WIDTH + 1], HEIGHT, MPI_DOUBLE, right, HALO, WORLD, MPI_STATUS_IGNORE);
  MPI_Status statuses[2];
  MPI_Waitall(2, sends, statuses);
}

static void conduct(Strip u) {
  Strip old;
  memcpy(old, u, sizeof old);
  for (int x = 1; x <= WIDTH; x++)
    for (int y = 1; y < HEIGHT - 1; y++)
      u[x][y] = 0.6 * old[x][y] + 0.1 * (old[x - 1][y] + old[x + 1][y] + old[x][y - 1] + old[x][y + 1]);
}

static void collect(double *middles, int size) {
  for (int i = 1; i < size; i++) {
    int strip;
    MPI_Status status;
    MPI_Recv(&strip, 1, MPI_INT, MPI_ANY_SOURCE, HEADING, WORLD, MPI_STATUS_IGNORE);
#if FAULT == 2
    MPI_Recv(&middles[strip], 1, MPI_DOUBLE, MPI_ANY_SOURCE, RESULT, WORLD, &status);
#else
    MPI_Recv(&middles[strip], 1, MPI_DOUBLE, strip, RESULT, WORLD, &status);
#endif
    assert(status.MPI_SOURCE == strip); //~ assertion
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  Strip u = {0};
  u[WIDTH][HEIGHT / 2] = 10 * (rank + 1);
  for (int step = 0; step < STEPS; step++) {
    exchange(u, rank > 0 ? rank - 1 : MPI_PROC_NULL, rank < size - 1 ? rank + 1 : MPI_PROC_NULL);
    conduct(u);
  }
  double middles[size];
  middles[rank] = u[2][HEIGHT / 2];
  if (rank == 0) {
    collect(middles, size);
    for (int strip = 0; strip < size; strip++) printf("strip %d: %.6f\n", strip, middles[strip]);
  } else {
    MPI_Send(&rank, 1, MPI_INT, 0, HEADING, WORLD);
    MPI_Send(&middles[rank], 1, MPI_DOUBLE, 0, RESULT, WORLD);
  }
  MPI_Finalize();
  return 0;
}
