// The Mandelbrot set, with each row given to whichever worker has just returned one.
// Fault 1: the next row goes to the workers in turn, free or not, with a synchronous send.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified
// check: -n 4 -DFAULT=1 => violation deadlock
// check: -n 2 -DFAULT=1 => verified
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

#include "mandelbrot.h"

typedef struct {
  int number;
  char pixels[COLUMNS];
} Row;

// A row beyond the picture tells a worker to stop.
static void manage(int workers) {
  Row picture[ROWS], row;
  int next = 0;
  for (; next < workers; next++) MPI_Send(&next, 1, MPI_INT, next + 1, 0, WORLD);
  for (int done = 0; done < ROWS; done++, next++) {
    MPI_Status status;
    MPI_Recv(&row, sizeof row, MPI_BYTE, MPI_ANY_SOURCE, 0, WORLD, &status);
    picture[row.number] = row;
#if FAULT == 1
    MPI_Ssend(&next, 1, MPI_INT, next % workers + 1, 0, WORLD); //~ deadlock
#else
    MPI_Send(&next, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD);
#endif
  }
  for (int i = 0; i < ROWS; i++) printf("|%.*s|\n", COLUMNS, picture[i].pixels);
}

static void work(void) {
  for (Row row;;) {
    MPI_Recv(&row.number, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    if (row.number >= ROWS) return;
    draw(row.number, row.pixels);
    MPI_Send(&row, sizeof row, MPI_BYTE, 0, 0, WORLD);
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank == 0) manage(size - 1);
  else work();
  MPI_Finalize();
  return 0;
}
