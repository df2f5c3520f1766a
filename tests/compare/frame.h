// What the programs in this folder share. Under `--against self`, one rank runs the serial version.
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

static int rank, size;
static double x[64];

static void run(int argc, char **argv);

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  FILE *file = fopen("zeros.txt", "r");
  for (int i = 0; i < 64; i++) fscanf(file, "%lf", &x[i]);
  fclose(file);
  run(argc, argv);
  MPI_Finalize();
  return 0;
}
