// A reduction is a sum in whatever order the library takes.
// check: -n 2..5 -DCASE=1 --against self --symbolic-floats zeros.txt => verified
// check: -n 2..5 -DCASE=2 --against self --symbolic-floats zeros.txt => verified
// check: -n 2..5 -DCASE=3 --against self --symbolic-floats zeros.txt => verified
// check: -n 3 -DCASE=4 --against self --symbolic-floats zeros.txt => violation different-output
#include "frame.h"

static void run(int argc, char **argv) {
  double mine = CASE == 2 ? x[0] : CASE == 3, all;
  for (int i = rank; i < 7; i += size) {
    if (CASE == 1 || CASE == 4) mine += x[i] * x[i + 7];
    if (CASE == 2 && x[i] > mine) mine = x[i];
    if (CASE == 3) mine *= x[i];
  }
  MPI_Allreduce(&mine, &all, 1, MPI_DOUBLE, CASE == 1 ? MPI_SUM : CASE == 3 ? MPI_PROD : MPI_MAX, WORLD);
  if (rank == 0) printf("%f\n", CASE == 1 ? sqrt(all) : all);
}
