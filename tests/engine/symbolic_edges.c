// Inputs at the edges of addresses, floats and strings.
// check: -n 1 -DFORM=0 => violation out-of-bounds
// check: -n 1 -DFORM=1 => violation out-of-bounds
// check: -n 1 -DFORM=2 -- sym:5000000000..5000000003 => verified
// check: -n 1 -DFORM=3 => violation assertion
// check: -n 1 -DFORM=4 => verified
// check: -n 1 -DFORM=5 -- sym:1..100000 => verified paths<=12
// check: -n 1 -DFORM=6 => verified
#include <assert.h>
#include <math.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  double *first = calloc(4, sizeof *first), *next = calloc(4, sizeof *next), x;
  char text[16], other[16];
  if (FORM < 2) {
    int step = mpisv_range(0, 1, "step") << 29;
    double *far = first + step;
    if (FORM == 0 && step > 0) *far = 1; //~ out-of-bounds
    if (FORM == 1) MPI_Bcast(far, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD); //~ out-of-bounds
  }
  if (FORM == 2) text[atol(argv[1]) - 5000000000] = 1;
  if (FORM == 3 || FORM == 4) mpisv_symbolic(&x, sizeof x, "x");
  if (FORM == 3 && isnan(x)) assert(signbit(x + 1)); //~ assertion
  if (FORM == 4 && isnan(x)) assert(!signbit((double)(float)x) == !signbit(x));
  if (FORM == 5) assert(atoi(strcpy(text, argv[1])) > 0);
  if (FORM == 6) {
    text[0] = mpisv_range(1, 3, "c");
    other[0] = 9;
    assert(memcmp(text, other, sizeof text) < 0);
  }
  free(next);
  MPI_Finalize();
  return 0;
}
