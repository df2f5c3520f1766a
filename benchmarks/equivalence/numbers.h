// The input of the programs in this folder. Its 1,000 numbers are zeros, which hide every fault.
#include <stdio.h>
#include <stdlib.h>

static void read_numbers(double *numbers, int count) {
  FILE *file = fopen("numbers.txt", "r");
  for (int i = 0; i < count; i++)
    if (!file || fscanf(file, "%lf", &numbers[i]) != 1) exit(1);
  fclose(file);
}
