// The reference for ../diffusion1d.c on 4 ranks.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 20, STEPS = 8 };

int main(int argc, char **argv) {
  double rate = argc > 1 ? atof(argv[1]) : 0.3, u[CELLS + 2] = {[CELLS / 2 + 1] = 100}, old[CELLS + 2];
  for (int step = 0; step < STEPS; step++) {
    memcpy(old, u, sizeof u);
    for (int i = 1; i <= CELLS; i++) u[i] = (1 - 2 * rate) * old[i] + rate * (old[i - 1] + old[i + 1]);
  }
  for (int i = 0; i < CELLS; i++) printf("%2d %9.5f\n", i, u[i + 1]);
  return 0;
}
