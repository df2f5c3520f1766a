// Laplace's equation by Jacobi iteration on strips of rows, until the largest change is small.
// Fault 1: each rank stops when its own strip has settled.
// Fault 2 changes only the result: all ranks stop when the first strip has settled.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified paths=1
// check: -n 3 -DFAULT=1 => violation deadlock
// check: -n 3 --against serial/laplace.c => verified
// check: -n 3 -DFAULT=2 => verified
// check: -n 3 -DFAULT=2 --against serial/laplace.c => violation different-output
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { ROWS = 2, COLUMNS = 6 };

static double u[ROWS + 2][COLUMNS];

static void shift(int row, int to, int ghost, int from) {
  MPI_Sendrecv(u[row], COLUMNS, MPI_DOUBLE, to, 0, u[ghost], COLUMNS, MPI_DOUBLE, from, 0, WORLD,
               MPI_STATUS_IGNORE);
}

// Returns the largest change.
static double sweep(void) {
  double old[ROWS + 2][COLUMNS], change = 0;
  memcpy(old, u, sizeof u);
  for (int y = 1; y <= ROWS; y++)
    for (int x = 1; x < COLUMNS - 1; x++) {
      u[y][x] = (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1]) / 4;
      change = fmax(change, fabs(u[y][x] - old[y][x]));
    }
  return change;
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int up = rank > 0 ? rank - 1 : MPI_PROC_NULL, down = rank < size - 1 ? rank + 1 : MPI_PROC_NULL;
  for (int x = 0; rank == 0 && x < COLUMNS; x++) u[0][x] = 100;
  int sweeps = 0;
  for (double change = 100; change > 0.5; sweeps++) {
    shift(1, up, ROWS + 1, down);
    shift(ROWS, down, 0, up);
    change = sweep();
#if FAULT == 2
    MPI_Allreduce(MPI_IN_PLACE, &change, 1, MPI_DOUBLE, MPI_MIN, WORLD);
#elif FAULT != 1
    MPI_Allreduce(MPI_IN_PLACE, &change, 1, MPI_DOUBLE, MPI_MAX, WORLD);
#endif
  }
  if (rank == size / 2) printf("%d sweeps, %.6f near the middle\n", sweeps, u[1][COLUMNS / 2]);
  MPI_Finalize();
  return 0;
}
