// Data goes round a ring by puts and gets, and sums meet at rank 0, in one run without a choice.
// check: -n 3 --deny warnings => verified paths=1
// check: -n 32 => verified states=1
// check: -n 3 --engine symbolic => verified paths=1
// mpich: -n 3
#include "window.h"

int main(void) {
  begin();
  int left = (rank + size - 1) % size, right = (rank + 1) % size, seen;
  cells[0] = rank;
  MPI_Win_fence(MPI_MODE_NOPRECEDE, win);
  for (int round = 1; round <= 3; round++) {
    MPI_Put(&cells[0], 1, MPI_INT, right, 1, 1, MPI_INT, win);
    MPI_Get(&seen, 1, MPI_INT, right, 0, 1, MPI_INT, win);
    MPI_Accumulate(&round, 1, MPI_INT, 0, 2, 1, MPI_INT, MPI_SUM, win);
    MPI_Put(&round, 1, MPI_INT, MPI_PROC_NULL, 0, 1, MPI_INT, win);
    MPI_Win_fence(MPI_MODE_NOPUT, win);
    assert(cells[1] == (left + size - (round - 1)) % size);
    assert(seen == (right + size - (round - 1)) % size);
    cells[0] = cells[1];
    MPI_Win_fence(0, win);
  }
  MPI_Win_fence(MPI_MODE_NOSUCCEED, win);
  assert(cells[2] == (rank == 0 ? 6 * size : 0));
  return end();
}
