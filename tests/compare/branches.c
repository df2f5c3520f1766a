// Branches on symbolic floats. Each fault needs inputs that random numbers do not hit.
// check: -n 2 -DCASE=1 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=2 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=3 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=4 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=5 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=6 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=7 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=8 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=9 --against self --symbolic-floats zeros.txt => violation different-output
#include "frame.h"

static double parallel(void) {
  switch (CASE) {
  case 1: return x[0] == 0 ? 0 : x[0] * x[1];
  case 2: return x[0] == x[1] ? x[0] * x[0] : x[1] * x[0];
  case 3: return x[0] > 1 && x[0] < 0 ? 7 : x[0] * x[1];
  case 4: return x[2] * x[2] < 0 ? 7 : x[0] * x[1];
  case 5: return x[0] == 42.5 ? 0 : x[0] * x[1];
  case 6: return x[0] > 1e6 ? 1e6 * x[1] : x[0] * x[1];
  case 7: return x[0] + x[2] == 3 * x[3] + 100 ? 0 : x[0] * x[1];
  case 8: return x[0] * x[1] * (x[2] - 77) / (x[2] - 77);
  default: return fabs(x[0]) * x[1];
  }
}

static void run(int argc, char **argv) {
  if (rank == 0) printf("%f\n", size == 1 ? x[0] * x[1] : parallel());
}
