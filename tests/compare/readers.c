// A number of a symbolic file is the same input however it is read.
// check: -n 2 -DCASE=1 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=1 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=2 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=2 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=3 -DFAULT=0 --against self --symbolic-floats zeros.txt --stdin zeros.txt => verified
// check: -n 2 -DCASE=3 -DFAULT=1 --against self --symbolic-floats zeros.txt --stdin zeros.txt => violation different-output
// check: -n 2 -DCASE=4 -DFAULT=0 --against self --symbolic-floats zeros.txt --map input.dat=zeros.txt => verified
// check: -n 2 -DCASE=4 -DFAULT=1 --against self --symbolic-floats zeros.txt --map input.dat=zeros.txt => violation different-output
// check: -n 2 -DCASE=5 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=5 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
#include "frame.h"

static void run(int argc, char **argv) {
  char line[200], *rest;
  double a = x[0], b = x[1];
  FILE *file = CASE == 3 ? stdin : fopen(CASE == 4 ? "input.dat" : "zeros.txt", "r");
  if (rank == 0) fgets(line, sizeof line, file);
  if (CASE == 5) MPI_Bcast(line, sizeof line, MPI_CHAR, 0, WORLD);
  if (rank != (CASE == 5 ? size - 1 : 0)) return;
  if (size > 1 && CASE == 1) a = atof(strtok(line, " ")), b = atof(strtok(NULL, " "));
  if (size > 1 && CASE == 2) a = strtod(line, &rest), b = strtod(rest, NULL);
  if (size > 1 && CASE > 2) sscanf(line, "%lf %lf", &a, &b);
  printf("%f\n", size > 1 && FAULT ? b - a : a - b);
}
