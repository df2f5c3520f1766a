// Traces rays at a lit sphere. The scene is broadcast, and workers ask for a line at a time.
// Fault 1: rank 0 leaves as soon as it has given out the last line, and so answers no more requests.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified
// check: -n 3 -DFAULT=1 => violation deadlock
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { LINES = 5, WIDTH = 16 };
// A worker's tag is the line that it returns, or this on its first request.
enum { NO_LINE = LINES };

static struct Scene {
  double distance, radius, light[3];
} scene;

static char shade(double u, double v) {
  double length = sqrt(u * u + v * v + 1), ray[3] = {u / length, v / length, 1 / length};
  double along = scene.distance * ray[2];
  double inside = scene.radius * scene.radius - scene.distance * scene.distance + along * along;
  if (inside < 0) return ' ';
  double hit = along - sqrt(inside), brightness = 0;
  for (int axis = 0; axis < 3; axis++)
    brightness += scene.light[axis] * (hit * ray[axis] - (axis == 2) * scene.distance) / scene.radius;
  return ".:-=+*#@"[(int)(7 * fmax(brightness, 0))];
}

static void serve(int workers) {
  char picture[LINES][WIDTH] = {0}, pixels[WIDTH];
#if FAULT == 1
  int requests = LINES;
#else
  int requests = LINES + workers;
#endif
  for (int line = 0; line < requests; line++) {
    MPI_Status status;
    MPI_Recv(pixels, WIDTH, MPI_CHAR, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
    if (status.MPI_TAG != NO_LINE) memcpy(picture[status.MPI_TAG], pixels, WIDTH);
    MPI_Send(&line, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD);
  }
  for (int line = 0; line < LINES; line++) printf("|%.*s|\n", WIDTH, picture[line]);
}

static void trace(void) {
  char pixels[WIDTH];
  MPI_Send(pixels, 0, MPI_CHAR, 0, NO_LINE, WORLD);
  for (int line;;) {
    MPI_Recv(&line, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    if (line >= LINES) return;
    for (int x = 0; x < WIDTH; x++) pixels[x] = shade((x + 0.5) / WIDTH - 0.5, (line + 0.5) / LINES - 0.5);
    MPI_Send(pixels, WIDTH, MPI_CHAR, 0, line, WORLD);
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank == 0) scene = (struct Scene){5, 2.2, {0.48, -0.6, -0.64}};
  MPI_Bcast(&scene, sizeof scene, MPI_BYTE, 0, WORLD);
  if (rank == 0) serve(size - 1);
  else trace();
  MPI_Finalize();
  return 0;
}
