// Two windows over the same memory see each other's updates, and race with each other.
// check: -n 2 => verified
// check: -n 2 -DTOGETHER => violation rma-race
// mpich: -n 2
#include "window.h"

int main(void) {
  begin();
  int value = 5 + rank, seen;
  MPI_Win upper;
  MPI_Win_create(cells + 4, 4 * sizeof(int), 1, MPI_INFO_NULL, WORLD, &upper);
  MPI_Win_fence(0, win);
  MPI_Put(&value, 1, MPI_INT, 1 - rank, 5, 1, MPI_INT, win); //~ rma-race
#ifndef TOGETHER
  MPI_Win_fence(0, win);
#endif
  MPI_Win_fence(0, upper);
  MPI_Get(&seen, 1, MPI_INT, 1 - rank, sizeof(int), 1, MPI_INT, upper);
  MPI_Win_fence(0, upper);
  MPI_Win_free(&upper);
  MPI_Win_fence(0, win);
  assert(seen == value && cells[5] == 6 - rank);
  return end();
}
