// The reference for ../adder.c.
#include <stdio.h>

int main(void) {
  long total = 0;
  for (int i = 0; i < 30; i++) total += i * i % 17 + 1;
  printf("sum = %ld\n", total);
  return 0;
}
