// A product of 16 by 16 matrices, whose rows a master hands out. FAULT stores them as they come.
// check: -n 4 --against serial/product.c --symbolic-floats numbers.txt => verified
// check: -n 4 -DFAULT --against serial/product.c --symbolic-floats numbers.txt => violation different-output
#include <mpi.h>
#include <string.h>

#include "numbers.h"

#define WORLD MPI_COMM_WORLD

enum { N = 16, STOP = N };

static void hand_out(double a[N][N], int row, int worker) {
  if (row < N) MPI_Send(a[row], N, MPI_DOUBLE, worker, row, WORLD);
  else MPI_Send(NULL, 0, MPI_DOUBLE, worker, STOP, WORLD);
}

static void manage(double a[N][N], int workers) {
  double c[N][N], result[N];
  int next = 0;
  for (int worker = 1; worker <= workers; worker++) hand_out(a, next++, worker);
  for (int done = 0; done < N; done++) {
    MPI_Status status;
    MPI_Recv(result, N, MPI_DOUBLE, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
#ifdef FAULT
    memcpy(c[done], result, sizeof result);
#else
    memcpy(c[status.MPI_TAG], result, sizeof result);
#endif
    hand_out(a, next++, status.MPI_SOURCE);
  }
  for (int i = 0; i < N * N; i++) printf("%f\n", c[i / N][i % N]);
}

static void work(double b[N][N]) {
  for (;;) {
    double row[N], result[N] = {0};
    MPI_Status status;
    MPI_Recv(row, N, MPI_DOUBLE, 0, MPI_ANY_TAG, WORLD, &status);
    if (status.MPI_TAG == STOP) return;
    for (int k = N - 1; k >= 0; k--)
      for (int j = 0; j < N; j++) result[j] += b[k][j] * row[k];
    MPI_Send(result, N, MPI_DOUBLE, 0, status.MPI_TAG, WORLD);
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  double m[2][N][N];
  if (rank == 0) read_numbers(&m[0][0][0], 2 * N * N);
  MPI_Bcast(m[1], N * N, MPI_DOUBLE, 0, WORLD);
  if (rank == 0) manage(m[0], size - 1);
  else work(m[1]);
  MPI_Finalize();
  return 0;
}
