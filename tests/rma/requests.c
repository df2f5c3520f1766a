// The calls that return a request, and one origin's accumulates in their order.
// check: -n 2..3 --deny warnings => verified
// mpich: -n 3
#include "window.h"

int main(void) {
  begin();
  int right = (rank + 1) % size, data[2] = {3, 4}, five = 5, got[2], before, after, done = 0;
  MPI_Request requests[2];
  MPI_Win_lock(MPI_LOCK_SHARED, right, 0, win);
  MPI_Rput(data, 2, MPI_INT, right, 0, 2, MPI_INT, win, &requests[0]);
  MPI_Wait(&requests[0], MPI_STATUS_IGNORE);
  data[0] = 6;
  MPI_Win_flush(right, win);
  MPI_Rget(got, 2, MPI_INT, right, 0, 2, MPI_INT, win, &requests[0]);
  while (!done) MPI_Test(&requests[0], &done, MPI_STATUS_IGNORE);
  assert(got[0] == 3 && got[1] == 4);
  MPI_Raccumulate(data, 1, MPI_INT, right, 0, 1, MPI_INT, MPI_PROD, win, &requests[0]);
  MPI_Rget_accumulate(&five, 1, MPI_INT, &before, 1, MPI_INT, right, 0, 1, MPI_INT, MPI_PROD, win,
                      &requests[1]);
  MPI_Get_accumulate(0, 0, MPI_INT, &after, 1, MPI_INT, right, 0, 1, MPI_INT, MPI_NO_OP, win);
  MPI_Win_unlock(right, win);
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  assert(before == 18 && after == 90);
  return end();
}
