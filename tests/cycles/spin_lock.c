// Ranks take a spin lock in turn. If one keeps it, the others swap for ever.
// check: -n 3 -DRELEASES=1 => verified
// check: -n 3 -DRELEASES=0 => violation
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int *word, unlocked = 0, locked = 1, old = 1;
  MPI_Win window;
  MPI_Win_allocate(sizeof *word, sizeof *word, MPI_INFO_NULL, WORLD, &word, &window);
  *word = 0;
  MPI_Barrier(WORLD);
  while (rank > 0 && old) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, window);
    MPI_Compare_and_swap(&locked, &unlocked, &old, MPI_INT, 0, 0, window);
    MPI_Win_unlock(0, window);
  }
  if (rank > 0 && RELEASES) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, window);
    MPI_Accumulate(&unlocked, 1, MPI_INT, 0, 0, 1, MPI_INT, MPI_REPLACE, window);
    MPI_Win_unlock(0, window);
  }
  MPI_Win_free(&window);
  MPI_Finalize();
  return 0;
}
