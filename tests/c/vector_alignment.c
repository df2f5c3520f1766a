// A vector needs the alignment that its type claims, and an object has only what it asked for.
// check: -n 1 --deny warnings -- 0 => verified
// check: -n 1 -- 1 => violation out-of-bounds says=misaligned
// check: -n 1 -- 2 => verified non-portable says=aligned.to.16
// check: -n 1 -- 3 => verified non-portable says=aligned.to.4
// check: -n 1 -- 4 => verified non-portable says=offset.16
#include <mpi.h>
#include <stdint.h>
#include <stdlib.h>

typedef float four __attribute__((vector_size(16)));
typedef float eight __attribute__((vector_size(32)));
typedef float loose __attribute__((vector_size(16), aligned(4)));

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  float *plain = calloc(32, sizeof *plain), *rounded = calloc(32, sizeof *rounded);
  float *wide = aligned_alloc(32, 64);
  _Alignas(32) float declared[8];
  struct { float x, y, z, w; } point;
  four *viewed = (four *)&point;
  *(four *)(plain + 4) = *(loose *)(plain + 1);
  *(eight *)wide = *(eight *)declared = (eight){0};
  *(eight *)(((uintptr_t)rounded + 31) & -32) = (eight){0};
  switch (atoi(argv[1])) {
  case 1: *(four *)(wide + 2) = (four){0}; break;   //~ out-of-bounds
  case 2: *(eight *)plain = (eight){0}; break;      //~ non-portable
  case 3: *viewed = (four){0}; break;               //~ non-portable
  case 4: *(eight *)(wide + 4) = (eight){0}; break; //~ non-portable
  }
  MPI_Finalize();
}
