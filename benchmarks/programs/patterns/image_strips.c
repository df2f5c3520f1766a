// Blurs the rows of an image, which is scattered in strips of unequal height and gathered again.
// Fault 1: every rank expects the smallest strip. Fault 2: the strip is freed before it is gathered.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified paths=1
// check: -n 3 -DFAULT=1 => violation collective-mismatch
// check: -n 7 -DFAULT=1 => verified
// check: -n 3 -DFAULT=2 => violation use-after-free
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

enum { WIDTH = 8, HEIGHT = 7 };

static void blur(unsigned char *row) {
  for (int x = 1, before = row[0]; x < WIDTH - 1; x++) {
    int here = row[x];
    row[x] = (before + 2 * here + row[x + 1]) / 4;
    before = here;
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  unsigned char image[HEIGHT * WIDTH];
  for (int i = 0; rank == 0 && i < HEIGHT * WIDTH; i++) image[i] = i * i * 7;
  int counts[size], starts[size];
  for (int i = 0; i < size; i++) {
    starts[i] = HEIGHT * i / size * WIDTH;
    counts[i] = HEIGHT * (i + 1) / size * WIDTH - starts[i];
  }
#if FAULT == 1
  int count = HEIGHT / size * WIDTH;
#else
  int count = counts[rank];
#endif
  unsigned char *strip = malloc(count);
  MPI_Scatterv(image, counts, starts, MPI_UNSIGNED_CHAR, strip, count, MPI_UNSIGNED_CHAR, 0, WORLD);
  for (int start = 0; start < count; start += WIDTH) blur(strip + start);
#if FAULT == 2
  free(strip);
#endif
  MPI_Gatherv(strip, count, MPI_UNSIGNED_CHAR, image, counts, starts, MPI_UNSIGNED_CHAR, 0, WORLD);
  free(strip);
  for (int i = 0; rank == 0 && i < HEIGHT * WIDTH; i++)
    printf("%4d%s", image[i], i % WIDTH == WIDTH - 1 ? "\n" : "");
  MPI_Finalize();
  return 0;
}
