// What was printed does decide once it is looked at: only one of the senders breaks each assertion.
// check: -n 3 -DWAY=0 => violation assertion
// check: -n 3 -DWAY=1 => violation assertion
// check: -n 3 -DWAY=2 => violation assertion
// check: -n 3 -DWAY=3 => violation assertion
// check: -n 3 -DWAY=4 => violation assertion
// check: -n 3 -DWAY=5 => violation assertion
// check: -n 3 -DWAY=6 => violation assertion
// check: -n 3 -DWAY=7 => violation out-of-bounds
// check: -n 3 -DWAY=3 --engine symbolic => violation assertion
// check: -n 2 -DWAY=-1 => verified
#include <assert.h>
#include <errno.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USES(way) (WAY == way || WAY < 0)

static void use(int value) {
  char text[32], small[2];
  int back;
  FILE *file = fopen("log", "w");
  fprintf(file, "%d", value);
  sprintf(text, "%d", value);
  errno = 0;
  double root = sqrt(10 - value);
  if (USES(0)) assert(printf("%d", value) == 1);
  if (USES(1)) assert(strlen(text) == 1);
  if (USES(2)) assert(ftell(file) == 1);
  fclose(file);
  if (USES(3)) assert(fscanf(fopen("log", "r"), "%d", &back) == 1 && back == 7);
  if (USES(4)) assert(errno == 0);
  if (USES(5)) assert(root > 1);
  srand(value);
  if (USES(6)) assert(rand() == 1045618677);
  if (USES(7)) sprintf(small, "%d", value);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int value = 7 * rank;
  if (rank > 0) MPI_Send(&value, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int i = 1; i < size && rank == 0; i++) {
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (i == 1) use(value);
  }
  MPI_Finalize();
  return 0;
}
