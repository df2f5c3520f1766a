// Ranks draw job numbers from one counter, in each of the usual ways.
// check: -n 6 -DWAY=FLUSH => verified states<=3000
// check: -n 6 -DWAY=SHARED => verified states<=4000
// check: -n 6 -DWAY=EXCLUSIVE => verified states<=20000
// check: -n 6 -DWAY=GET_AND_PUT => verified states<=5000
// Rank 0 reads the counter without the lock, once rank 1 alone has said that it is done.
// check: -n 4 -DWAY=EXCLUSIVE -DPEEK --no-reduction threshold,random-runs => violation rma-race
#include "../rma/window.h"

enum { FLUSH, SHARED, EXCLUSIVE, GET_AND_PUT, JOBS = 16 };

static int draw(void) {
  int one = 1, job, next;
  if (WAY != FLUSH) MPI_Win_lock(WAY == SHARED ? MPI_LOCK_SHARED : MPI_LOCK_EXCLUSIVE, 0, 0, win);
  if (WAY == GET_AND_PUT) {
    MPI_Get(&job, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
    MPI_Win_flush(0, win);
    next = job + 1;
    MPI_Put(&next, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
  } else {
    MPI_Fetch_and_op(&one, &job, MPI_INT, 0, 0, MPI_SUM, win);
  }
  (WAY == FLUSH ? MPI_Win_flush : MPI_Win_unlock)(0, win);
  return job;
}

int main(void) {
  begin();
  if (WAY == FLUSH) MPI_Win_lock_all(0, win);
  while (draw() < JOBS) {}
  if (WAY == FLUSH) MPI_Win_unlock_all(win);
#ifdef PEEK
  if (rank == 1) MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
  if (rank == 0) MPI_Recv(NULL, 0, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank == 0) assert(cells[0] > JOBS);
#endif
  return end();
}
