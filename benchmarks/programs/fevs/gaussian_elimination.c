// Solves a linear system by Gauss-Jordan elimination with partial pivoting, one row on each rank.
// Fault 1: both ranks of a swap receive first. Fault 2: the pivot's rank leaves out the broadcast.
// Fault 3 changes only the result: an exchange of rows leaves the sign of the determinant alone.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 4 -DFAULT=1 => violation deadlock
// check: -n 4 -DFAULT=2 => violation collective-mismatch
// check: -n 4 --against serial/gaussian_elimination.c => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/gaussian_elimination.c => violation different-output
#include <assert.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

static void swap(double *row, int length, int other) {
  double theirs[length];
#if FAULT == 1
  MPI_Recv(theirs, length, MPI_DOUBLE, other, 0, WORLD, MPI_STATUS_IGNORE); //~ deadlock
  MPI_Send(row, length, MPI_DOUBLE, other, 0, WORLD);
#else
  MPI_Sendrecv(row, length, MPI_DOUBLE, other, 0, theirs, length, MPI_DOUBLE, other, 0, WORLD,
               MPI_STATUS_IGNORE);
#endif
  memcpy(row, theirs, sizeof theirs);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  // The right-hand side stands in the last column, and makes the solution 1, 2, 3, ...
  double row[size + 1], pivot[size + 1], solution[size], determinant = 1;
  row[size] = 0;
  for (int j = 0; j < size; j++) {
    row[j] = j == (rank + 1) % size ? 2 * size : 1.0 / (1 + rank + j);
    row[size] += row[j] * (j + 1);
  }
  for (int column = 0; column < size; column++) {
    struct {
      double size;
      int rank;
    } mine = {rank < column ? -1 : fabs(row[column]), rank}, best;
    MPI_Allreduce(&mine, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, WORLD);
    if (best.rank != column && (rank == column || rank == best.rank))
      swap(row, size + 1, column + best.rank - rank);
#if FAULT != 3
    if (best.rank != column && rank == column) determinant = -determinant;
#endif
    if (rank == column) determinant *= row[column];
    for (int j = 0; rank == column && j <= size; j++) pivot[j] = row[j] / row[column];
#if FAULT == 2
    if (rank == column) continue;
#endif
    MPI_Bcast(pivot, size + 1, MPI_DOUBLE, column, WORLD); //~ collective-mismatch
    double factor = row[column];
    for (int j = 0; j <= size; j++) row[j] = rank == column ? pivot[j] : row[j] - factor * pivot[j];
  }
  MPI_Gather(&row[size], 1, MPI_DOUBLE, solution, 1, MPI_DOUBLE, 0, WORLD);
  double factors[size];
  MPI_Gather(&determinant, 1, MPI_DOUBLE, factors, 1, MPI_DOUBLE, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) determinant *= factors[i];
  if (rank == 0) printf("determinant = %.6f\n", determinant);
  for (int i = 0; rank == 0 && i < size; i++) {
    assert(fabs(solution[i] - (i + 1)) < 1e-9);
    printf("x%d = %.6f\n", i, solution[i]);
  }
  MPI_Finalize();
  return 0;
}
