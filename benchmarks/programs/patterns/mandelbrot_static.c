// The Mandelbrot set, with rows dealt out in turn. Rank 0 takes them as they come.
// Fault 1: rank 0 sends its own rows to itself. Fault 2: rows are numbered from 1 in the tag.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified
// check: -n 4 -DFAULT=1 => violation deadlock
// check: -n 4 -DFAULT=1 --buffering infinite => verified
// check: -n 4 -DFAULT=2 => violation out-of-bounds
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

#include "mandelbrot.h"

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  char picture[ROWS][COLUMNS], pixels[COLUMNS];
  int missing = ROWS;
  for (int row = rank; row < ROWS; row += size) {
    draw(row, pixels);
#if FAULT != 1
    if (rank == 0) {
      memcpy(picture[row], pixels, COLUMNS);
      missing--;
      continue;
    }
#endif
#if FAULT == 2
    MPI_Send(pixels, COLUMNS, MPI_CHAR, 0, row + 1, WORLD);
#else
    MPI_Send(pixels, COLUMNS, MPI_CHAR, 0, row, WORLD); //~ deadlock
#endif
  }
  for (; rank == 0 && missing > 0; missing--) {
    MPI_Status status;
    MPI_Recv(pixels, COLUMNS, MPI_CHAR, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
    memcpy(picture[status.MPI_TAG], pixels, COLUMNS); //~ out-of-bounds
  }
  for (int row = 0; rank == 0 && row < ROWS; row++) printf("|%.*s|\n", COLUMNS, picture[row]);
  MPI_Finalize();
  return 0;
}
