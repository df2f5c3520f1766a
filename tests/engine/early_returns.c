// Ranks that have drawn a ticket may leave a reduction early, only to wait for the others again.
// check: -n 7 -DCASE=0 --no-reduction threshold => verified states<=600
// check: -n 4 -DCASE=0 --no-reduction early-returns => verified
// Next, another rank can draw before rank 0, but only if rank 1 leaves a send to rank 0 early.
// check: -n 3 -DCASE=1 => violation assertion
// check: -n 3 -DCASE=2 => violation assertion
// check: -n 3 -DCASE=3 => violation assertion
// check: -n 3 -DCASE=4 => violation assertion
#include "../rma/window.h"

enum { REDUCE, AT_ONCE, BOTH_EARLY, BROADCAST, OTHER_REQUEST };

static int draw(void) {
  int one = 1, ticket;
  MPI_Fetch_and_op(&one, &ticket, MPI_INT, 0, 0, MPI_SUM, win);
  MPI_Win_flush(0, win);
  return ticket;
}

int main(void) {
  int value = 0, sum;
  MPI_Comm pair;
  MPI_Request first, second;
  MPI_Status status;
  begin();
  MPI_Comm_split(WORLD, rank > 0, 0, &pair);
  MPI_Win_lock_all(0, win);
  // From here on the counter is known to have rivals.
  draw();
  if (CASE == REDUCE) MPI_Reduce(&value, &sum, 1, MPI_INT, MPI_SUM, 0, WORLD);
  MPI_Barrier(WORLD);

  if (CASE != REDUCE && rank == 0) {
    assert(draw() == size); //~ assertion
    for (int i = 0; i < (CASE == BOTH_EARLY ? 2 : 1); i++)
      MPI_Recv(&value, 1, MPI_INT, i + 1, 0, WORLD, &status);
    if (CASE == BROADCAST) MPI_Bcast(&value, 1, MPI_INT, 1, WORLD);
    if (CASE == OTHER_REQUEST) MPI_Ibarrier(WORLD, &first), MPI_Wait(&first, &status);
  } else if (CASE != REDUCE) {
    if (CASE == OTHER_REQUEST && rank == 1) MPI_Ibarrier(WORLD, &first);
    if (rank == 1 || CASE == BOTH_EARLY) MPI_Send(&value, 1, MPI_INT, 0, 0, WORLD);
    if (CASE == BOTH_EARLY) MPI_Barrier(pair);
    if (CASE == BROADCAST) MPI_Bcast(&value, 1, MPI_INT, 1, WORLD);
    if (CASE == OTHER_REQUEST) {
      // Rank 1 lets rank 2 out of one barrier, while it waits in another.
      MPI_Ibarrier(pair, &second);
      if (rank == 2) MPI_Wait(&second, &status), draw(), MPI_Ibarrier(WORLD, &first);
      MPI_Wait(&first, &status);
      MPI_Wait(&second, &status);
    } else if (rank == 1) {
      draw();
    }
  }
  MPI_Win_unlock_all(win);
  MPI_Comm_free(&pair);
  return end();
}
