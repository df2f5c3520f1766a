// What counts as the same function.
// check: -n 2 -DCASE=1 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=2 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=3 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=4 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=5 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=6 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=7 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=8 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=9 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=10 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=11 --against self --symbolic-floats zeros.txt => unknown says=was.not.proved.to.equal
// check: -n 2 -DCASE=1 --against self --symbolic-floats zeros.txt --floats ieee => violation different-output
// check: -n 2 -DCASE=12 --against self --symbolic-floats zeros.txt --floats ieee => verified
#include "frame.h"

#define EITHER(serial, parallel) printf("%f\n", (double)(size == 1 ? (serial) : (parallel)))

static void run(int argc, char **argv) {
  double a = x[0], b = x[1], c = x[2];
  if (rank > 0) return;
  if (CASE == 1) EITHER(a + b + c, a + (b + c));
  if (CASE == 2) EITHER(sin(a + b) * sqrt(a * c), sqrt(c * a) * sin(b + a));
  if (CASE == 3) EITHER(a / 3, a * (1.0 / 3));
  if (CASE == 4) EITHER(pow(a - b, 2), a * a - 2 * a * b + b * b);
  if (CASE == 5) EITHER(fmax(fmax(a, b), c), fmax(a, fmax(c, b)));
  if (CASE == 6) EITHER(fabs(a - b), fabs(b - a));
  if (CASE == 7) EITHER(sin(a), cos(a));
  if (CASE == 8) EITHER(a + b, (float)(a + b));
  if (CASE == 9) EITHER(a / 3, a * 0.33333);
  if (CASE == 10) EITHER(fmax(a, b), fmin(a, b));
  if (CASE == 11) EITHER(sin(2 * a), 2 * sin(a) * cos(a) * (1 + 1e-12));
  if (CASE == 12) EITHER(a * b + c, c + b * a);
}
