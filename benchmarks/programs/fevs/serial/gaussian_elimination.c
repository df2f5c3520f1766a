// The reference for ../gaussian_elimination.c on 4 ranks.
#include <stdio.h>

enum { N = 4 };

// Eliminates without exchanging rows, and then substitutes backwards.
int main(void) {
  double a[N][N + 1] = {0}, x[N], determinant = 1;
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      a[i][j] = j == (i + 1) % N ? 2 * N : 1.0 / (1 + i + j);
      a[i][N] += a[i][j] * (j + 1);
    }
  for (int k = 0; k < N; k++) {
    determinant *= a[k][k];
    for (int i = k + 1; i < N; i++)
      for (int j = N; j >= k; j--) a[i][j] -= a[i][k] / a[k][k] * a[k][j];
  }
  for (int i = N - 1; i >= 0; i--) {
    x[i] = a[i][N] / a[i][i];
    for (int j = i + 1; j < N; j++) x[i] -= a[i][j] * x[j] / a[i][i];
  }
  printf("determinant = %.6f\n", determinant);
  for (int i = 0; i < N; i++) printf("x%d = %.6f\n", i, x[i]);
  return 0;
}
