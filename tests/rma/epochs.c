// Calls that the open epochs do not allow.
// check: -n 2 -DCASE=1 => violation rma-epoch
// check: -n 2 -DCASE=2 => violation rma-epoch
// check: -n 2 -DCASE=3 => violation rma-epoch
// check: -n 2 -DCASE=4 => violation rma-epoch
// check: -n 2 -DCASE=5 => violation rma-epoch
// check: -n 2 -DCASE=6 => violation rma-epoch
// check: -n 2 -DCASE=7 => violation rma-epoch
// check: -n 2 -DCASE=8 => violation rma-epoch
// check: -n 2 -DCASE=9 => violation rma-epoch
// check: -n 2 -DCASE=10 => violation rma-epoch
// check: -n 2 -DCASE=11 => violation rma-epoch
// check: -n 2 -DCASE=12 => violation collective-mismatch
// check: -n 2 -DCASE=13 => verified
// check: -n 2 -DCASE=14 => verified
// check: -n 2 -DCASE=15 => violation rma-epoch
// check: -n 2 -DCASE=16 => violation rma-epoch
// check: -n 2 -DCASE=17 => violation rma-epoch
// snapshot
#include "window.h"

#define PUT MPI_Put(&rank, 1, MPI_INT, 1 - rank, 0, 1, MPI_INT, win)
#define FENCE(modes) MPI_Win_fence(modes, win)

int main(void) {
  begin();
  MPI_Request request;
  switch (CASE) {
  case 1: PUT; break;
  case 2: FENCE(0); PUT; break;
  case 3: FENCE(MPI_MODE_NOSUCCEED); PUT; break;
  case 4: FENCE(0); PUT; FENCE(MPI_MODE_NOPRECEDE); break;
  case 5: FENCE(MPI_MODE_NOPUT); PUT; FENCE(0); break;
  case 6: MPI_Win_lock(MPI_LOCK_SHARED, rank, 0, win); PUT; break;
  case 7: MPI_Win_lock_all(0, win); MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, win); break;
  case 8: MPI_Win_lock_all(0, win); MPI_Win_unlock(0, win); break;
  case 9: MPI_Win_flush(0, win); break;
  case 10: FENCE(0); MPI_Rput(&rank, 1, MPI_INT, 0, rank, 1, MPI_INT, win, &request); break;
  case 11: FENCE(0); peek(0, 0); FENCE(0); break;
  case 12: FENCE(rank == 0 ? MPI_MODE_NOSUCCEED : 0); break;
  case 13: FENCE(0); PUT; FENCE(0); peek(0, 0); FENCE(MPI_MODE_NOPRECEDE); break;
  case 14: FENCE(0); peek(0, 0); MPI_Barrier(WORLD); FENCE(0); PUT; FENCE(0); break;
  case 15: FENCE(0); peek(0, 0); MPI_Barrier(MPI_COMM_SELF); FENCE(0); break;
  case 16: FENCE(0); peek(0, 1); MPI_Barrier(WORLD); PUT; FENCE(0); break;
  case 17: FENCE(0); peek(0, 0); MPI_Barrier(WORLD); MPI_Win_lock_all(0, win); PUT; MPI_Win_unlock_all(win); FENCE(0); break;
  }
  return end();
}
