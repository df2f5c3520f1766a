// The reference for ../matrix_product.c.
#include <stdio.h>

enum { N = 5 };

int main(void) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      int sum = 0;
      for (int k = 0; k < N; k++) sum += (i + 2 * k) * (k * j - 3 * k);
      printf("%4d%s", sum, j == N - 1 ? "\n" : "");
    }
  return 0;
}
