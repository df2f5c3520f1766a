// The reference for ../wave.c on 4 ranks.
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { POINTS = 24, STEPS = 12, PERIOD = 4 };

int main(void) {
  double before[POINTS], u[POINTS], next[POINTS];
  for (int i = 0; i < POINTS; i++) {
    double x = i + 1 - 7.3;
    before[i] = u[i] = exp(-x * x / 4);
  }
  for (int step = 1; step <= STEPS; step++) {
    for (int i = 0; i < POINTS; i++) {
      double left = u[(i + POINTS - 1) % POINTS], right = u[(i + 1) % POINTS];
      next[i] = 2 * u[i] - before[i] + 0.25 * (left - 2 * u[i] + right);
    }
    memcpy(before, u, sizeof u);
    memcpy(u, next, sizeof u);
    int crest = 0;
    for (int i = 1; i < POINTS; i++)
      if (u[i] > u[crest]) crest = i;
    if (step % PERIOD == 0) printf("step %2d: crest of %.6f at %d\n", step, u[crest], crest);
  }
  return 0;
}
