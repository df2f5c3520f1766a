// Diffusion in 64 cells for 40 steps, at any rate. FAULT skips the last exchange of ghost cells.
// check: -n 8 --against serial/diffusion.c --symbolic-floats numbers.txt => verified
// check: -n 8 -DFAULT --against serial/diffusion.c --symbolic-floats numbers.txt => violation different-output
#include <mpi.h>
#include <string.h>

#include "numbers.h"

#define WORLD MPI_COMM_WORLD

enum { CELLS = 64, STEPS = 40 };

static void shift(double *edge, int to, double *ghost, int from) {
  MPI_Sendrecv(edge, 1, MPI_DOUBLE, to, 0, ghost, 1, MPI_DOUBLE, from, 0, WORLD, MPI_STATUS_IGNORE);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int n = CELLS / size;
  int left = rank > 0 ? rank - 1 : MPI_PROC_NULL, right = rank < size - 1 ? rank + 1 : MPI_PROC_NULL;
  double all[CELLS + 1], u[CELLS + 2] = {0}, old[CELLS + 2];
  if (rank == 0) read_numbers(all, CELLS + 1);
  MPI_Bcast(&all[CELLS], 1, MPI_DOUBLE, 0, WORLD);
  MPI_Scatter(all, n, MPI_DOUBLE, &u[1], n, MPI_DOUBLE, 0, WORLD);
  for (int step = 0; step < STEPS; step++) {
    shift(&u[1], left, &u[n + 1], right);
#ifdef FAULT
    if (step < STEPS - 1)
#endif
      shift(&u[n], right, &u[0], left);
    memcpy(old, u, sizeof u);
    for (int i = 1; i <= n; i++) u[i] += all[CELLS] * (old[i - 1] - 2 * old[i] + old[i + 1]);
  }
  MPI_Gather(&u[1], n, MPI_DOUBLE, all, n, MPI_DOUBLE, 0, WORLD);
  for (int i = 0; rank == 0 && i < CELLS; i++) printf("%g\n", all[i]);
  MPI_Finalize();
  return 0;
}
