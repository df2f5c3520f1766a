// Each rank adds one to a counter by a get and a put. Only an exclusive lock makes that safe.
// check: -n 2..4 --deny warnings => verified
// check: -n 8 => verified states<=4000
// check: -n 3 --engine symbolic => verified
// check: -n 3 -DLOCK=MPI_LOCK_SHARED => violation rma-race
// mpich: -n 3
// snapshot
#include "window.h"

#ifndef LOCK
#define LOCK MPI_LOCK_EXCLUSIVE
#endif

static void increment(void) {
  int value;
  MPI_Win_lock(LOCK, 0, 0, win);
  MPI_Get(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
  MPI_Win_flush(0, win);
  value++;
  MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); //~ rma-race
  MPI_Win_unlock(0, win);
}

int main(void) {
  begin();
  increment();
  MPI_Barrier(WORLD);
  assert(peek(0, 0) == size);
  return end();
}
