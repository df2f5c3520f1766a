// The values of an input run side by side, and each still gets its own result.
// check: -n 2 -j 1 -DBAD=0 => verified paths=23
// check: -n 2 -j 4 -DBAD=0 => verified paths=23
// check: -n 2 -j 4 -DBAD=9 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int cells = mpisv_range(1, 12, "cells"), *data = calloc(cells, sizeof *data);
  for (int i = 0; i < 60000; i++) data[i % cells]++;
  assert(data[cells - 1] == 60000 / cells && cells != BAD); //~ assertion
  free(data);
  MPI_Finalize();
  return 0;
}
