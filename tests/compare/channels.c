// The ways to put a number out. With FAULT, the parallel version has another.
// check: -n 2 -DCASE=1 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=1 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=2 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=2 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=3 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=3 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=4 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=4 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=5 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=5 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=6 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=6 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=7 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=7 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=8 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=8 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=9 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=9 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=10 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=10 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=11 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=11 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=12 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=12 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 2 -DCASE=13 -DFAULT=0 --against self --symbolic-floats zeros.txt => verified
// check: -n 2 -DCASE=13 -DFAULT=1 --against self --symbolic-floats zeros.txt => violation different-output
#include <unistd.h>

#include "frame.h"

#define MINE (size == 1 ? x[0] + x[1] + x[2] : x[2] + x[1] + (FAULT ? x[3] : x[0]))

static void run(int argc, char **argv) {
  char text[400];
  double pair[2] = {x[5], MINE};
  struct {
    char kind;
    double value;
  } record = {'a', MINE};
  if (CASE == 8) {
    // Each rank writes its own part of one file.
    FILE *file = fopen("out", "wb");
    MPI_Barrier(WORLD);
    fseek(file, rank * sizeof(double), SEEK_SET);
    fwrite(&pair[rank], sizeof(double), 2 / size, file);
    fclose(file);
  }
  for (int i = rank; CASE == 9 && i < 2; i += size) printf("%g\n", pair[i]);
  if (rank > 0 || CASE == 8 || CASE == 9) return;
  FILE *file = fopen(size == 1 ? "serial.out" : "parallel.out", "w");
  if (CASE == 1) fprintf(file, size == 1 ? "sum %e\n" : "The sum is %.1f.\n", MINE);
  if (CASE == 2) fwrite(pair, sizeof pair, 1, file);
  if (CASE == 3) fwrite(&record, sizeof record, 1, file);
  if (CASE == 4) write(fileno(file), pair, sizeof pair);
  if (CASE == 5) sprintf(text, "sum = %f", MINE), puts(text);
  if (CASE == 6) snprintf(text, sizeof text, "%g\n", MINE), fwrite(text, 1, strlen(text), file);
  if (CASE == 7) fputc(size > 1 && FAULT ? 200 : 100, file);
  if (CASE == 11) printf("P5 %d %d\n", 1, 1), putchar(size > 1 && FAULT ? 200 : 201);
  if (CASE == 12) fputc(size > 1 ? '(' : '[', file), fprintf(file, "%f", MINE);
  if (CASE == 13) printf("%f", MINE), putchar('a' + size);
  if (CASE == 10) {
    // The same numbers are written, but FAULT erases the first.
    fprintf(file, "%f\n", x[0]);
    file = freopen(size == 1 ? "serial.out" : "parallel.out", size > 1 && FAULT ? "w" : "a", file);
    fprintf(file, "%f\n", x[1]);
  }
  fclose(file);
}
