// The reference for ../diffusion.c.
#include "../numbers.h"

enum { CELLS = 64, STEPS = 40 };

int main(void) {
  double u[CELLS + 2] = {0};
  read_numbers(&u[1], CELLS + 1);
  double rate = u[CELLS + 1];
  u[CELLS + 1] = 0;
  for (int step = 0; step < STEPS; step++) {
    double left = 0;
    for (int i = 1; i <= CELLS; i++) {
      double here = u[i];
      u[i] = (1 - 2 * rate) * here + rate * (left + u[i + 1]);
      left = here;
    }
  }
  for (int i = 1; i <= CELLS; i++) printf("%g\n", u[i]);
  return 0;
}
