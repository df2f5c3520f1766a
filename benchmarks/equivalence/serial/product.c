// The reference for ../product.c.
#include "../numbers.h"

enum { N = 16 };

int main(void) {
  double m[2][N][N];
  read_numbers(&m[0][0][0], 2 * N * N);
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      double sum = 0;
      for (int k = 0; k < N; k++) sum += m[0][i][k] * m[1][k][j];
      printf("%f\n", sum);
    }
  return 0;
}
