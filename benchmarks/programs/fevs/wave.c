// A wave on a closed string, by the leapfrog scheme, with a snapshot every few steps.
// Fault 1: the step before the first is never set. Fault 2: both shifts go the same way.
// Fault 3 changes only the result: the blocks are joined in the wrong direction.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 4 -DFAULT=1 => violation uninitialized-use
// check: -n 4 -DFAULT=2 => violation deadlock
// check: -n 2 -DFAULT=2 => verified
// check: -n 4 --against serial/wave.c => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/wave.c => violation different-output
#include <math.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

enum { POINTS = 6, STEPS = 12, PERIOD = 4 };

static void snapshot(const double *u, int step, int rank, int size) {
  double string[size * POINTS];
  MPI_Gather(&u[1], POINTS, MPI_DOUBLE, string, POINTS, MPI_DOUBLE, 0, WORLD);
  if (rank > 0) return;
  int crest = 0;
  for (int i = 1; i < size * POINTS; i++)
    if (string[i] > string[crest]) crest = i; //~ uninitialized-use
  printf("step %2d: crest of %.6f at %d\n", step, string[crest], crest);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
#if FAULT == 3
  int right = (rank + size - 1) % size, left = (rank + 1) % size;
#else
  int left = (rank + size - 1) % size, right = (rank + 1) % size;
#endif
  double levels[2][POINTS + 2], *u = levels[0], *before = levels[1];
  for (int i = 1; i <= POINTS; i++) {
    double x = rank * POINTS + i - 7.3;
    u[i] = exp(-x * x / 4);
#if FAULT != 1
    before[i] = u[i];
#endif
  }
  for (int step = 1; step <= STEPS; step++) {
    MPI_Sendrecv(&u[POINTS], 1, MPI_DOUBLE, right, 0, &u[0], 1, MPI_DOUBLE, left, 0, WORLD,
                 MPI_STATUS_IGNORE);
#if FAULT == 2
    int to = right;
#else
    int to = left;
#endif
    MPI_Sendrecv(&u[1], 1, MPI_DOUBLE, to, 1, &u[POINTS + 1], 1, MPI_DOUBLE, right, 1, WORLD,
                 MPI_STATUS_IGNORE);
    double *next = before;
    for (int i = 1; i <= POINTS; i++)
      next[i] = 2 * u[i] - before[i] + 0.25 * (u[i - 1] - 2 * u[i] + u[i + 1]);
    before = u;
    u = next;
    if (step % PERIOD == 0) snapshot(u, step, rank, size);
  }
  MPI_Finalize();
  return 0;
}
