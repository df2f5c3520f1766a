// Any rank may be the last to get a lock, even one whose MPI_Win_lock has returned.
// check: -n 3 -DLAST=1 => violation assertion
// check: -n 3 -DLAST=2 => violation assertion
// check: -n 3 -DLAST=2 --engine symbolic => violation assertion
// check: -n 3 -DLAST=1 -DTOLD => violation assertion
// check: -n 3 -DLAST=1 -DTOLD --buffering zero => verified
// check: -n 3 -DLAST=1 -DTOLD -DFLUSHED => verified
#include "window.h"

int main(void) {
  begin();
#ifdef TOLD
  if (rank == 2) MPI_Recv(0, 0, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
#endif
  if (rank > 0) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, win);
    MPI_Put(&rank, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
#ifdef FLUSHED
    MPI_Win_flush(0, win);
#endif
#ifdef TOLD
    if (rank == 1) MPI_Send(0, 0, MPI_INT, 2, 0, WORLD);
#endif
    MPI_Win_unlock(0, win);
  }
  MPI_Barrier(WORLD);
  if (rank == 0) assert(cells[0] != LAST); //~ assertion
  return end();
}
