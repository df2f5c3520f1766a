// What keeps a comparison from being made is named.
// check: -n 2 --against missing.c => error says=the.reference.cannot.be.built says=missing.c
// check: -n 2 --against broken.c => error says=the.reference.cannot.be.built says=broken.c:2
// check: -n 2 -DCASE=1 --against self => unknown says=the.reference.fails..null-dereference says=bad_input.c:
// check: -n 2 -DCASE=2 --against self => unknown says=the.reference.fails..aborted
// check: -n 2 -DCASE=3 --against self => unknown says=the.reference.cannot.be.followed says=nowhere
// check: -n 2 -DCASE=4 --against self --symbolic-floats zeros.txt => unknown says=the.reference.fails..assertion says=zeros.txt:1:1
// check: -n 2 -DCASE=5 --against self => unknown says=neither.appends.nor.seeks
// check: -n 2 --against self --symbolic-floats frame.h => unknown says=no.run.scans.a.float.from..frame.h
// check: -n 2 --symbolic-floats missing.txt => error says=cannot.read.missing.txt
// check: -n 2 --symbolic-floats . => error says=not.a.regular.file
// check: -n 2 --against self --ignore-output '(' => error says=no.regular.expression
// check: -n 2 --against self --tolerance -1 => error says=--tolerance.must
// check: -n 2 --against self --tolerance nan => error says=--tolerance.must
// check: -n 2 --against self --against-ranks 0 => error says=number.of.ranks
// check: -n 2 --against self --against-args 'sym:1..3' -- sym:1..2 => error says=range.of.its.own
// check: -n 2 --against self --against-args '"a' => error says=not.closed
// check: -n 2 --tolerance 0.1 => error says=--against
// check: -n 2 --floats complex => error says=ieee.or.real
#include <assert.h>

#include "frame.h"

#ifndef CASE
#define CASE 0
#endif

void nowhere(void);

static void run(int argc, char **argv) {
  if (rank == 0) printf("%f\n", x[0]);
  if (CASE == 5) fprintf(fopen("out", "w"), "%d\n", 1);
  if (size > 1) return;
  if (CASE == 1) printf("%d\n", *(volatile int *)0);
  if (CASE == 2) MPI_Abort(WORLD, 1);
  if (CASE == 3) nowhere();
  if (CASE == 4) assert(x[0] != 5);
}
