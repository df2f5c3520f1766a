// A loop that repeats an access to an unchanged window is no deadlock if it counts or has a deadline.
// check: -n 2 -DMORE=i++<50 => verified
// check: -n 2 -DMORE=MPI_Wtime()-start<0.5 => verified
// check: -n 2 -DMORE=!flag => violation deadlock
#include "window.h"

int main(void) {
  begin();
  int flag = 0;
  double start = MPI_Wtime();
  MPI_Win_lock_all(0, win);
  for (int i = 0; rank == 0 && MORE;) {
    MPI_Fetch_and_op(0, &flag, MPI_INT, 1, 0, MPI_NO_OP, win);
    MPI_Win_flush(1, win); //~ deadlock
  }
  MPI_Win_unlock_all(win);
  return end();
}
