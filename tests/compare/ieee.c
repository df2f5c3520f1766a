// Without a reference, symbolic floats follow IEEE 754 unless `--floats real` is given.
// check: -n 1 -DCASE=1 --symbolic-floats zeros.txt => violation assertion
// check: -n 1 -DCASE=1 --symbolic-floats zeros.txt --floats real => verified says=real.numbers
// check: -n 1 -DCASE=2 --symbolic-floats zeros.txt => verified says=each.float.in.zeros.txt
// check: -n 1 -DCASE=3 -- sym:0.25..0.75 => verified
// check: -n 1 -DCASE=3 -- sym:0.25..1.0 => violation assertion says=argv.1..=.1.0
// check: -n 1 -DCASE=4 --symbolic-floats zeros.txt => verified paths<=9
// check: -n 1 -DCASE=5 --symbolic-floats zeros.txt => violation assertion
#include <assert.h>

#include "frame.h"

static void run(int argc, char **argv) {
  if (CASE == 1) assert(x[0] + 1 - 1 == x[0]);
  if (CASE == 2) assert(x[0] + 0.0 == x[0] && x[1] * 1.0 == x[1]);
  if (CASE == 3) assert(strtod(argv[1], NULL) < 1 && atof(argv[1]) > 0);
  if (CASE == 4 && x[0] * x[1] - x[2] / x[3] == 1e-7) puts("either side is harmless");
  if (CASE == 5 && x[0] + x[1] == 12345.5) assert(x[0] == 0);
}
