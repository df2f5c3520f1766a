// The reference for ../sum.c.
#include "../numbers.h"

enum { N = 1000 };

int main(void) {
  double x[N], total = 0;
  read_numbers(x, N);
  for (int i = 0; i < N; i++) total += x[i];
  printf("%f\n", total);
  return 0;
}
