// Two ranks take two locks, in opposite orders or in the same.
// check: -n 2 -DFIRST=rank => violation deadlock
// check: -n 2 -DFIRST=0 => verified
// snapshot
#include "window.h"

int main(void) {
  begin();
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, FIRST, 0, win);
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 1 - FIRST, 0, win); //~ deadlock
  MPI_Win_unlock(1 - FIRST, win);
  MPI_Win_unlock(FIRST, win);
  return end();
}
