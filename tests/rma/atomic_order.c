// One origin's atomic operations on different cells may take effect in either order.
// check: -n 2 => violation assertion
// check: -n 2 --engine symbolic => violation assertion
// check: -n 2 -DFLUSHED => verified
#include "window.h"

enum { DATA, FLAG };

static int fetch(int cell) {
  int value;
  MPI_Fetch_and_op(0, &value, MPI_INT, 0, cell, MPI_NO_OP, win);
  MPI_Win_flush(0, win);
  return value;
}

int main(void) {
  begin();
  int one = 1;
  MPI_Win_lock_all(0, win);
  if (rank == 1) {
    MPI_Accumulate(&one, 1, MPI_INT, 0, DATA, 1, MPI_INT, MPI_SUM, win);
#ifdef FLUSHED
    MPI_Win_flush(0, win);
#endif
    MPI_Accumulate(&one, 1, MPI_INT, 0, FLAG, 1, MPI_INT, MPI_SUM, win);
  } else {
    while (!fetch(FLAG)) continue;
    assert(fetch(DATA) == 1); //~ assertion
  }
  MPI_Win_unlock_all(win);
  return end();
}
