// The reduced row-echelon form of any 4 by 4 matrix, singular or not, with a row on each rank. The
// pivot is the first entry that is not zero. FAULT copies the pivot's row where it should exchange it.
// check: -n 4 --against serial/elimination.c --symbolic-floats numbers.txt => verified
// check: -n 4 -DFAULT --against serial/elimination.c --symbolic-floats numbers.txt => violation different-output
#include <mpi.h>
#include <string.h>

#include "numbers.h"

#define WORLD MPI_COMM_WORLD

enum { N = 4 };

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  double a[N][N], row[N], top[N];
  if (rank == 0) read_numbers(&a[0][0], N * N);
  MPI_Scatter(a, N, MPI_DOUBLE, row, N, MPI_DOUBLE, 0, WORLD);
  for (int done = 0, column = 0; column < N; column++) {
    int pivot = rank >= done && row[column] != 0 ? rank : N;
    MPI_Allreduce(MPI_IN_PLACE, &pivot, 1, MPI_INT, MPI_MIN, WORLD);
    if (pivot == N) continue;
    for (int j = 0; rank == pivot && j < N; j++) top[j] = row[j] / row[column];
    MPI_Bcast(top, N, MPI_DOUBLE, pivot, WORLD);
#ifndef FAULT
    if (pivot != done && rank == done) MPI_Send(row, N, MPI_DOUBLE, pivot, 0, WORLD);
    if (pivot != done && rank == pivot) MPI_Recv(row, N, MPI_DOUBLE, done, 0, WORLD, MPI_STATUS_IGNORE);
#endif
    double factor = row[column];
    for (int j = 0; j < N; j++) row[j] -= factor * top[j];
    if (rank == done++) memcpy(row, top, sizeof top);
  }
  MPI_Gather(row, N, MPI_DOUBLE, a, N, MPI_DOUBLE, 0, WORLD);
  for (int i = 0; rank == 0 && i < N * N; i++) printf("%f\n", a[i / N][i % N]);
  MPI_Finalize();
  return 0;
}
