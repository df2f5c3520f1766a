// The reference for ../laplace.c on 3 ranks.
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { ROWS = 6, COLUMNS = 6 };

int main(void) {
  double u[ROWS + 2][COLUMNS] = {0}, old[ROWS + 2][COLUMNS], change;
  for (int x = 0; x < COLUMNS; x++) u[0][x] = 100;
  int sweeps = 0;
  do {
    memcpy(old, u, sizeof u);
    change = 0;
    for (int y = 1; y <= ROWS; y++)
      for (int x = 1; x < COLUMNS - 1; x++) {
        u[y][x] = (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1]) / 4;
        change = fmax(change, fabs(u[y][x] - old[y][x]));
      }
    sweeps++;
  } while (change > 0.5);
  printf("%d sweeps, %.6f near the middle\n", sweeps, u[ROWS / 2][COLUMNS / 2]);
  return 0;
}
