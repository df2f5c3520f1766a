// check: -n 2 -DSTART_FIRST => violation deadlock
// check: -n 2 -DREAD_BEFORE_WAIT => violation rma-race
// check: -n 2 -DLOCK_WHILE_EXPOSED => violation rma-epoch
// check: -n 2 -DNEVER_STARTED => violation deadlock
// snapshot
#include "window.h"

int main(void) {
  begin();
  int other = 1 - rank;
  MPI_Group peer = only(other);
#if defined START_FIRST
  MPI_Win_start(peer, 0, win);
  MPI_Win_post(peer, 0, win);
  MPI_Win_complete(win);
  MPI_Win_wait(win);
#elif defined READ_BEFORE_WAIT
  // MPI_Win_complete completes the put only at its origin, so the barrier does not help.
  MPI_Win_post(peer, 0, win);
  MPI_Win_start(peer, 0, win);
  MPI_Put(&other, 1, MPI_INT, other, 0, 1, MPI_INT, win);
  MPI_Win_complete(win);
  MPI_Barrier(WORLD);
  other = cells[0];
  MPI_Win_wait(win);
#elif defined LOCK_WHILE_EXPOSED
  if (rank == 0) MPI_Win_post(peer, 0, win), MPI_Win_wait(win);
  if (rank == 1) MPI_Win_start(peer, 0, win), MPI_Win_complete(win), peek(0, 0);
#else
  if (rank == 0) MPI_Win_post(peer, 0, win), MPI_Win_wait(win);
#endif
  MPI_Group_free(&peer);
  return end();
}
