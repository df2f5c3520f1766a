// The reference for ../nbody.c on 3 ranks.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BLOCK = 3, BODIES = 3 * BLOCK, STEPS = 3 };

int main(int argc, char **argv) {
  double gravity = argc > 1 ? atof(argv[1]) : 0.1, x[BODIES], y[BODIES], vx[BODIES] = {0}, vy[BODIES] = {0};
  for (int body = 0; body < BODIES; body++) {
    int block = body / BLOCK, i = body % BLOCK;
    x[body] = block + 0.3 * i;
    y[body] = (block * 5 + i * i) % 7;
  }
  for (int step = 0; step < STEPS; step++) {
    for (int i = 0; i < BODIES; i++)
      for (int j = 0; j < BODIES; j++) {
        double dx = x[j] - x[i], dy = y[j] - y[i], square = dx * dx + dy * dy + 0.01;
        vx[i] += gravity * dx / (square * sqrt(square));
        vy[i] += gravity * dy / (square * sqrt(square));
      }
    for (int i = 0; i < BODIES; i++) {
      x[i] += 0.1 * vx[i];
      y[i] += 0.1 * vy[i];
    }
  }
  for (int i = 0; i < BODIES; i++) printf("%9.6f %9.6f\n", x[i], y[i]);
  return 0;
}
