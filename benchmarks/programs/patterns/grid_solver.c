// Solves a linear system by Jacobi iteration, with the matrix in blocks on a Cartesian grid. Each
// row of the grid adds up its products, and each column shares the new values.
// Fault 1: the grid is taken to be square. Fault 2: one rank takes the minimum of the residuals.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 6 => verified paths=1
// check: -n 4 -DFAULT=1 => verified
// check: -n 6 -DFAULT=1 => violation out-of-bounds
// check: -n 4 -DFAULT=2 => violation collective-mismatch
#include <math.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

// The grid's sides have to divide this.
enum { N = 12 };

static double entry(int i, int j) { return i == j ? 2 * N : 1.0 / (1 + i + j); }

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int sides[2] = {0, 0}, periodic[2] = {0, 0}, at[2];
  MPI_Comm grid, row, column;
  MPI_Dims_create(size, 2, sides);
  MPI_Cart_create(WORLD, 2, sides, periodic, 0, &grid);
  MPI_Cart_coords(grid, rank, 2, at);
  MPI_Cart_sub(grid, (int[]){0, 1}, &row);
  MPI_Cart_sub(grid, (int[]){1, 0}, &column);
  int height = N / sides[0], width = N / sides[1], top = at[0] * height, left = at[1] * width;
#if FAULT == 1
  top = at[0] * width;
#endif
  double x[N] = {0}, part[height], product[height], residual;
  int rounds = 0;
  do {
    for (int i = 0; i < height; i++) {
      part[i] = 0;
      for (int j = left; j < left + width; j++) part[i] += entry(top + i, j) * x[j];
    }
    MPI_Allreduce(part, product, height, MPI_DOUBLE, MPI_SUM, row);
    double largest = 0;
    for (int i = 0; i < height; i++) {
      double error = top + i + 1 - product[i];
      largest = fmax(largest, fabs(error));
      part[i] = x[top + i] + error / entry(top + i, top + i); //~ out-of-bounds
    }
    MPI_Allgather(part, height, MPI_DOUBLE, x, height, MPI_DOUBLE, column);
    MPI_Op combine = MPI_MAX;
#if FAULT == 2
    if (rank == 1) combine = MPI_MIN;
#endif
    MPI_Allreduce(&largest, &residual, 1, MPI_DOUBLE, combine, grid); //~ collective-mismatch
    rounds++;
  } while (residual > 1e-6);
  for (int i = 0; rank == 0 && i < N; i++) printf("x%d = %.6f after %d rounds\n", i, x[i], rounds);
  MPI_Comm_free(&row);
  MPI_Comm_free(&column);
  MPI_Comm_free(&grid);
  MPI_Finalize();
  return 0;
}
