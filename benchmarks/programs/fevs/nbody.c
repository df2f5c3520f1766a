// Bodies under gravity in the plane. The ranks' positions travel round a ring, while each rank
// computes with the block that it has.
// Fault 1: it computes with the block that is still arriving. Fault 2: it sends before it receives.
// Fault 3 changes only the result: a block is never passed on.
// The argument, if any, is the constant of gravity.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified paths=1
// check: -n 3 -DFAULT=1 => violation buffer-race
// check: -n 3 -DFAULT=2 => violation deadlock
// check: -n 3 --against serial/nbody.c -- sym:0.0..1.0 => verified
// check: -n 3 -DFAULT=3 => verified
// check: -n 3 -DFAULT=3 --against serial/nbody.c -- sym:0.0..1.0 => violation different-output
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { BODIES = 3, STEPS = 3 };

typedef struct {
  double x, y;
} Vector;

static Vector position[BODIES], velocity[BODIES];
static double gravity = 0.1;

static void attract(const Vector *others) {
  for (int i = 0; i < BODIES; i++)
    for (int j = 0; j < BODIES; j++) {
      double dx = others[j].x - position[i].x, dy = others[j].y - position[i].y; //~ buffer-race
      double square = dx * dx + dy * dy + 0.01, pull = gravity / (square * sqrt(square));
      velocity[i].x += pull * dx;
      velocity[i].y += pull * dy;
    }
}

static void step(int left, int right, int size) {
  Vector visiting[BODIES], arriving[BODIES];
  memcpy(visiting, position, sizeof position);
  for (int hop = 0; hop < size; hop++) {
    MPI_Request request;
#if FAULT == 2
    MPI_Send(visiting, 2 * BODIES, MPI_DOUBLE, right, 0, WORLD); //~ deadlock
    MPI_Irecv(arriving, 2 * BODIES, MPI_DOUBLE, left, 0, WORLD, &request);
#else
    MPI_Irecv(arriving, 2 * BODIES, MPI_DOUBLE, left, 0, WORLD, &request);
    MPI_Send(visiting, 2 * BODIES, MPI_DOUBLE, right, 0, WORLD);
#endif
#if FAULT == 1
    attract(arriving);
#else
    attract(visiting);
#endif
    MPI_Wait(&request, MPI_STATUS_IGNORE);
#if FAULT != 3
    memcpy(visiting, arriving, sizeof arriving);
#endif
  }
  for (int i = 0; i < BODIES; i++) {
    position[i].x += 0.1 * velocity[i].x;
    position[i].y += 0.1 * velocity[i].y;
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (argc > 1) gravity = atof(argv[1]);
  for (int i = 0; i < BODIES; i++) position[i] = (Vector){rank + 0.3 * i, (rank * 5 + i * i) % 7};
  for (int i = 0; i < STEPS; i++) step((rank + size - 1) % size, (rank + 1) % size, size);
  Vector all[size * BODIES];
  MPI_Gather(position, 2 * BODIES, MPI_DOUBLE, all, 2 * BODIES, MPI_DOUBLE, 0, WORLD);
  for (int i = 0; rank == 0 && i < size * BODIES; i++) printf("%9.6f %9.6f\n", all[i].x, all[i].y);
  MPI_Finalize();
  return 0;
}
