// Inputs go through windows, and decide where an access lands.
// check: -n 3 -DMOST=1 => verified
// check: -n 3 -DMOST=2 => violation rma-race
// check: -n 3 -DMOST=1 -DNOT=17 => violation assertion
#include "window.h"
#include <mpisv.h>

#ifndef NOT
#define NOT 31
#endif

int main(void) {
  begin();
  int share = mpisv_range(0, 10, "share"), cell = rank == 1 ? mpisv_range(0, MOST, "cell") : 2;
  MPI_Win_fence(0, win);
  MPI_Accumulate(&share, 1, MPI_INT, 0, 7, 1, MPI_INT, MPI_SUM, win);
  if (rank > 0) MPI_Put(&rank, 1, MPI_INT, 0, cell, 1, MPI_INT, win); //~ rma-race
  MPI_Win_fence(0, win);
  if (rank == 0) assert(cells[7] != NOT); //~ assertion
  return end();
}
