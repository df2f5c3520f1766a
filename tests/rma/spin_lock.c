// A lock made of compare-and-swap guards a get and a put, if the put is flushed before the release.
// check: -n 2..3 --deny warnings => verified
// check: -n 2 --engine symbolic => verified
// check: -n 2 -DUNFLUSHED => violation rma-race
// check: -n 2 -DUNRELEASED => violation deadlock
// check: -n 2 -DUNRELEASED --engine symbolic => violation deadlock
// mpich: -n 3
// snapshot
#include "window.h"

enum { LOCK, COUNTER };

int main(void) {
  begin();
  int taken = 1, open = 0, found, value;
  MPI_Win_lock_all(0, win);
  do {
    MPI_Compare_and_swap(&taken, &open, &found, MPI_INT, 0, LOCK, win);
    MPI_Win_flush(0, win); //~ deadlock
  } while (found != open);
  MPI_Get(&value, 1, MPI_INT, 0, COUNTER, 1, MPI_INT, win);
  MPI_Win_flush_local(0, win);
  value++;
  MPI_Put(&value, 1, MPI_INT, 0, COUNTER, 1, MPI_INT, win); //~ rma-race
#ifndef UNFLUSHED
  MPI_Win_flush_all(win);
#endif
#ifndef UNRELEASED
  MPI_Accumulate(&open, 1, MPI_INT, 0, LOCK, 1, MPI_INT, MPI_REPLACE, win);
#endif
  MPI_Win_flush(0, win);
  MPI_Barrier(WORLD);
  MPI_Win_sync(win);
  if (rank == 0) assert(cells[COUNTER] == size && cells[LOCK] == open);
  MPI_Win_unlock_all(win);
  return end();
}
