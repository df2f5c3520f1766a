#include <stdio.h>

int main(void) {
  FILE *file = fopen("against.txt", "r");
  double value, total = 0;
  int count = 0;
  for (; fscanf(file, "%lf", &value) == 1; count++) total += value;
  printf("%d values\n", count);
  printf("total %f\n", -total);
  return fclose(file);
}
