// Each rank exposes its window to its left neighbour, and ends that by a wait or by tests.
// check: -n 2..4 --deny warnings => verified
// check: -n 2 --engine symbolic => verified
// mpich: -n 3
#include "window.h"

int main(void) {
  begin();
  int left = (rank + size - 1) % size, right = (rank + 1) % size, seen, done = 0;
  MPI_Group origin = only(left), target = only(right);
  for (int round = 1; round <= 2; round++) {
    int value = 10 * round + rank;
    cells[1] = -value;
    MPI_Win_post(origin, 0, win);
    MPI_Win_start(target, 0, win);
    MPI_Put(&value, 1, MPI_INT, right, 0, 1, MPI_INT, win);
    MPI_Get(&seen, 1, MPI_INT, right, 1, 1, MPI_INT, win);
    MPI_Win_complete(win);
    if (round == 1) MPI_Win_wait(win);
    while (round == 2 && !done) MPI_Win_test(win, &done);
    assert(cells[0] == 10 * round + left && seen == -(10 * round + right));
  }
  MPI_Group_free(&origin);
  MPI_Group_free(&target);
  return end();
}
