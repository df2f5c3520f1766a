// A matrix product. Rank 0 hands out one row at a time, and the tag says which row comes back.
// Fault 1: the rows are taken to come back in order. Fault 2: a worker with no row is never stopped.
// Fault 3 changes only the result: the second factor is transposed.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified
// check: -n 7 => verified
// check: -n 3 -DFAULT=1 => violation assertion
// check: -n 3 -DFAULT=2 => verified
// check: -n 7 -DFAULT=2 => violation deadlock
// check: -n 3 --against serial/matrix_product.c => verified
// check: -n 3 -DFAULT=3 => verified
// check: -n 3 -DFAULT=3 --against serial/matrix_product.c => violation different-output
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { N = 5, STOP = N };

static int a[N][N], b[N][N], c[N][N];

static void multiply(const int *row, int *product) {
  for (int j = 0; j < N; j++) {
    product[j] = 0;
#if FAULT == 3
    for (int k = 0; k < N; k++) product[j] += row[k] * b[j][k];
#else
    for (int k = 0; k < N; k++) product[j] += row[k] * b[k][j];
#endif
  }
}

static void hand_out(int row, int worker) {
  if (row < N) MPI_Send(a[row], N, MPI_INT, worker, row, WORLD);
  else MPI_Send(NULL, 0, MPI_INT, worker, STOP, WORLD);
}

static void manage(int workers) {
  int next = 0, row[N];
#if FAULT == 2
  if (workers > N) workers = N;
#endif
  for (int worker = 1; worker <= workers; worker++) hand_out(next++, worker);
  for (int done = 0; done < N; done++) {
    MPI_Status status;
    MPI_Recv(row, N, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status);
#if FAULT == 1
    memcpy(c[done], row, sizeof row);
#else
    memcpy(c[status.MPI_TAG], row, sizeof row);
#endif
    hand_out(next++, status.MPI_SOURCE);
  }
  for (int i = 0; i < N; i++) {
    multiply(a[i], row);
    for (int j = 0; j < N; j++) {
      assert(c[i][j] == row[j]); //~ assertion
      printf("%4d%s", c[i][j], j == N - 1 ? "\n" : "");
    }
  }
}

static void work(void) {
  for (int row[N], product[N];;) {
    MPI_Status status;
    MPI_Recv(row, N, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status); //~ deadlock
    if (status.MPI_TAG == STOP) return;
    multiply(row, product);
    MPI_Send(product, N, MPI_INT, 0, status.MPI_TAG, WORLD);
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  for (int i = 0; rank == 0 && i < N; i++)
    for (int j = 0; j < N; j++) a[i][j] = i + 2 * j, b[i][j] = i * j - 3 * i;
  MPI_Bcast(b, N * N, MPI_INT, 0, WORLD);
  if (rank == 0) manage(size - 1);
  else work();
  MPI_Finalize();
  return 0;
}
