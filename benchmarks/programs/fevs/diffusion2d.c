// Diffusion on a plate. The ranks form two columns of square tiles, and trade the tiles' edges.
// Fault 1: one buffer serves all four pending sends. Fault 2: an edge is sent with a corner.
// Fault 3 changes only the result: each edge arrives reversed.
// The argument, if any, is the rate of diffusion.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 4 -DFAULT=1 => violation buffer-race
// check: -n 4 -DFAULT=2 => violation truncation
// check: -n 4 --against serial/diffusion2d.c -- sym:0.0..0.25 => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/diffusion2d.c -- sym:0.0..0.25 => violation different-output
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { SIDE = 4, STEPS = 5 };
enum { UP, DOWN, LEFT, RIGHT, DIRECTIONS };

static double u[SIDE + 2][SIDE + 2];

// The `i`th cell along an edge: a ghost at depth 0, and the tile's own at depth 1.
static double *edge(int direction, int depth, int i) {
  int across = direction == UP || direction == LEFT ? depth : SIDE + 1 - depth;
  return direction < LEFT ? &u[across][i + 1] : &u[i + 1][across];
}

static void exchange(const int *neighbours) {
  double out[DIRECTIONS][SIDE + 1], in[DIRECTIONS][SIDE] = {0};
  MPI_Request requests[DIRECTIONS][2];
  for (int d = 0; d < DIRECTIONS; d++) {
    double *buffer = out[d];
    int count = SIDE;
#if FAULT == 1
    buffer = out[0];
#elif FAULT == 2
    count++;
#endif
    for (int i = 0; i < count; i++) buffer[i] = *edge(d, 1, i); //~ buffer-race
    MPI_Isend(buffer, count, MPI_DOUBLE, neighbours[d], 0, WORLD, &requests[d][0]);
    MPI_Irecv(in[d], SIDE, MPI_DOUBLE, neighbours[d], 0, WORLD, &requests[d][1]); //~ truncation
  }
  for (int d = 0; d < DIRECTIONS; d++) {
    MPI_Wait(&requests[d][0], MPI_STATUS_IGNORE);
    MPI_Wait(&requests[d][1], MPI_STATUS_IGNORE);
#if FAULT == 3
    for (int i = 0; i < SIDE; i++) *edge(d, 0, i) = in[d][SIDE - 1 - i];
#else
    for (int i = 0; i < SIDE; i++) *edge(d, 0, i) = in[d][i];
#endif
  }
}

static void update(double rate) {
  double old[SIDE + 2][SIDE + 2];
  memcpy(old, u, sizeof u);
  for (int y = 1; y <= SIDE; y++)
    for (int x = 1; x <= SIDE; x++)
      u[y][x] += rate * (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1] - 4 * old[y][x]);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int neighbours[DIRECTIONS] = {rank - 2, rank + 2, rank % 2 ? rank - 1 : -1, rank % 2 ? -1 : rank + 1};
  for (int d = 0; d < DIRECTIONS; d++)
    if (neighbours[d] < 0 || neighbours[d] >= size) neighbours[d] = MPI_PROC_NULL;
  if (rank == 0) u[SIDE][SIDE - 1] = 100;
  for (int step = 0; step < STEPS; step++) {
    exchange(neighbours);
    update(argc > 1 ? atof(argv[1]) : 0.2);
  }
  double heat = 0, heats[size];
  for (int y = 1; y <= SIDE; y++)
    for (int x = 1; x <= SIDE; x++) heat += u[y][x];
  MPI_Gather(&heat, 1, MPI_DOUBLE, heats, 1, MPI_DOUBLE, 0, WORLD);
  for (int tile = 0; rank == 0 && tile < size; tile++) printf("tile %d: %.6f\n", tile, heats[tile]);
  MPI_Finalize();
  return 0;
}
