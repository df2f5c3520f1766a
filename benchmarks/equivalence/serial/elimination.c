// The reference for ../elimination.c.
#include "../numbers.h"

enum { N = 4 };

int main(void) {
  double a[N][N];
  read_numbers(&a[0][0], N * N);
  for (int done = 0, column = 0; column < N; column++) {
    int pivot = done;
    while (pivot < N && a[pivot][column] == 0) pivot++;
    if (pivot == N) continue;
    double divisor = a[pivot][column];
    for (int j = 0; j < N; j++) {
      double entry = a[pivot][j];
      a[pivot][j] = a[done][j];
      a[done][j] = entry / divisor;
    }
    for (int i = 0; i < N; i++)
      for (int j = N - 1; i != done && j >= column; j--) a[i][j] -= a[i][column] * a[done][j];
    done++;
  }
  for (int i = 0; i < N * N; i++) printf("%f\n", a[i / N][i % N]);
  return 0;
}
