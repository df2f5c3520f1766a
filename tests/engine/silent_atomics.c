// Rank 1 puts a value, and then each rank draws a ticket. Whoever draws the last one may read the
// value, which nothing but the counter orders.
// check: -n 8 => verified states<=2000
// check: -n 4 --no-reduction silent-atomics => verified
// check: -n 4 --no-reduction threshold -DGET=3 => verified
// check: -n 4 --no-reduction threshold -DGET=2 => violation rma-race
// check: -n 4 --no-reduction threshold -DLOAD=assert => verified
// check: -n 4 --no-reduction threshold -DLOAD=mpisv_assume -DFAULT => violation assertion
// check: -n 4 --no-reduction threshold -DLOAD=shift --deny warnings --keep-going => verified
// check: -n 3 --no-reduction threshold -DSPIN => violation livelock
#include <mpisv.h>

#include "../rma/window.h"

static int shifted;
#define shift(ok) (shifted = 1 << ((ok) ? 0 : 40))

static int draw(int add) {
  int ticket;
  MPI_Fetch_and_op(&add, &ticket, MPI_INT, 0, 0, MPI_SUM, win);
  MPI_Win_flush(0, win);
  return ticket;
}

int main(void) {
  begin();
  MPI_Win_lock_all(0, win);
  if (rank == 1) MPI_Put(&size, 1, MPI_INT, 0, 1, 1, MPI_INT, win);
  MPI_Win_flush(0, win);
#if defined GET
  int part;
  if (draw(1) >= GET) MPI_Get(&part, 1, MPI_INT, 0, 1, 1, MPI_INT, win);
#elif defined LOAD
  if (draw(1) == size - 1 && rank == 0) {
    LOAD(cells[1] == size);
#ifdef FAULT
    assert(!"the last"); //~ assertion
#endif
  }
#elif defined SPIN
  for (;;) {
    draw(1);
    draw(-1);
    MPI_Barrier(MPI_COMM_SELF);
  }
#else
  draw(1);
#endif
  MPI_Win_unlock_all(win);
  return end();
}
