// Fetch-and-add hands out each ticket once, in any order. The last to draw may reset the counter.
// check: -n 2..4 => verified
// check: -n 3 --engine symbolic => verified
// check: -n 3 -DNEVER=2 => violation assertion
// mpich: -n 3
#include "window.h"

int main(void) {
  begin();
  int one = 1, zero = 0, ticket, mask;
  MPI_Win_lock_all(MPI_MODE_NOCHECK, win);
  MPI_Fetch_and_op(&one, &ticket, MPI_INT, 0, 0, MPI_SUM, win);
  MPI_Win_flush_local_all(win);
  if (ticket == size - 1) MPI_Put(&zero, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
  MPI_Win_unlock_all(win);
#ifdef NEVER
  assert(rank != 0 || ticket != NEVER); //~ assertion
#endif
  int bit = 1 << ticket;
  MPI_Allreduce(&bit, &mask, 1, MPI_INT, MPI_BOR, WORLD);
  assert(mask == (1 << size) - 1 && cells[0] == 0);
  return end();
}
