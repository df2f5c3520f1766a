// The mean of the first N numbers in samples.txt. It is the reference for mean.c.
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int n = atoi(argv[1]);
  FILE *file = fopen("samples.txt", "r");
  double sum = 0, sample;
  for (int i = 0; i < n && fscanf(file, "%lf", &sample) == 1; i++) sum += sample;
  printf("%f\n", sum / n);
  return 0;
}
