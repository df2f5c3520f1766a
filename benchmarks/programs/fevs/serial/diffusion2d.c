// The reference for ../diffusion2d.c on 4 ranks.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TILE = 4, SIDE = 2 * TILE, STEPS = 5 };

int main(int argc, char **argv) {
  double rate = argc > 1 ? atof(argv[1]) : 0.2, heats[4] = {0};
  double u[SIDE + 2][SIDE + 2] = {[TILE][TILE - 1] = 100}, old[SIDE + 2][SIDE + 2];
  for (int step = 0; step < STEPS; step++) {
    memcpy(old, u, sizeof u);
    for (int y = 1; y <= SIDE; y++)
      for (int x = 1; x <= SIDE; x++)
        u[y][x] += rate * (old[y - 1][x] + old[y + 1][x] + old[y][x - 1] + old[y][x + 1] - 4 * old[y][x]);
  }
  for (int y = 0; y < SIDE; y++)
    for (int x = 0; x < SIDE; x++) heats[y / TILE * 2 + x / TILE] += u[y + 1][x + 1];
  for (int tile = 0; tile < 4; tile++) printf("tile %d: %.6f\n", tile, heats[tile]);
  return 0;
}
