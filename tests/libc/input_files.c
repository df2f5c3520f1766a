// Which of the host's files a program may read, and who gets standard input.
// check: -n 2 -DPATH='"data/table.txt"' => verified
// check: -n 2 -DPATH='"data/../data/./table.txt"' => verified
// check: -n 2 -DPATH='"/far/away.txt"' --map /far/away.txt=data/table.txt => verified
// check: -n 2 -DPATH='"/far/table.txt"' --map /far=data => verified
// check: -n 2 -DPATH='"data/missing.txt"' => violation assertion
// check: -n 2 -DPATH='"../c/files.c"' => unknown
// check: -n 1 -DPATH='"/dev/stdin"' --stdin data/table.txt => verified
// check: -n 2 -DPATH='"/dev/stdin"' --stdin data/table.txt => violation assertion
#include <assert.h>
#include <stdio.h>

int main(void) {
  FILE *file = fopen(PATH, "r");
  int rows;
  double cell, sum = 0;
  assert(file && fscanf(file, "%d rows", &rows) == 1); //~ assertion
  while (fscanf(file, "%lf", &cell) == 1) sum += cell;
  assert(rows == 3 && sum == -396 && feof(file));
  return 0;
}
