// Diffusion along a rod with cold ends. Each rank has a block of cells and two ghost cells.
// Fault 1: all ranks send before they receive. Fault 2: no room for one ghost cell.
// Fault 3 changes only the result: the ghost cells are a step old half the time.
// The argument, if any, is the rate of diffusion.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 4 -DFAULT=1 => violation deadlock
// check: -n 4 -DFAULT=1 --buffering infinite => verified
// check: -n 4 -DFAULT=2 => violation out-of-bounds
// check: -n 4 --against serial/diffusion1d.c -- sym:0.0..0.5 => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/diffusion1d.c -- sym:0.0..0.5 => violation different-output
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { CELLS = 5, STEPS = 8 };

static void exchange(double *u, int left, int right) {
#if FAULT == 1
  MPI_Send(&u[1], 1, MPI_DOUBLE, left, 0, WORLD); //~ deadlock
  MPI_Send(&u[CELLS], 1, MPI_DOUBLE, right, 0, WORLD);
  MPI_Recv(&u[0], 1, MPI_DOUBLE, left, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Recv(&u[CELLS + 1], 1, MPI_DOUBLE, right, 0, WORLD, MPI_STATUS_IGNORE);
#else
  MPI_Sendrecv(&u[1], 1, MPI_DOUBLE, left, 0, &u[CELLS + 1], 1, MPI_DOUBLE, right, 0, WORLD,
               MPI_STATUS_IGNORE);
  MPI_Sendrecv(&u[CELLS], 1, MPI_DOUBLE, right, 0, &u[0], 1, MPI_DOUBLE, left, 0, WORLD,
               MPI_STATUS_IGNORE);
#endif
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int left = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  int right = rank < size - 1 ? rank + 1 : MPI_PROC_NULL;
#if FAULT == 2
  double *u = calloc(CELLS + 1, sizeof *u);
#else
  double *u = calloc(CELLS + 2, sizeof *u);
#endif
  double rate = argc > 1 ? atof(argv[1]) : 0.3, next[CELLS], rod[size * CELLS];
  if (rank == size / 2) u[1] = 100;
  for (int step = 0; step < STEPS; step++) {
#if FAULT == 3
    if (step % 2 == 0) exchange(u, left, right);
#else
    exchange(u, left, right);
#endif
    for (int i = 1; i <= CELLS; i++) next[i - 1] = u[i] + rate * (u[i - 1] - 2 * u[i] + u[i + 1]);
    memcpy(&u[1], next, sizeof next);
  }
  MPI_Gather(&u[1], CELLS, MPI_DOUBLE, rod, CELLS, MPI_DOUBLE, 0, WORLD);
  for (int i = 0; rank == 0 && i < size * CELLS; i++) printf("%2d %9.5f\n", i, rod[i]);
  free(u);
  MPI_Finalize();
  return 0;
}
