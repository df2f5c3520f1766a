// Two ranks talk for ever while a third polls for their result. That rank is no way out.
// check: -n 3 -DCOUNTS=0 => violation livelock
// check: -n 3 -DCOUNTS=1 => unknown says=never.repeats.a.state
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, flag = 0;
  static unsigned polls = 0;
  while (rank == 0 && !flag) {
    MPI_Iprobe(1, 0, WORLD, &flag, IGNORE);
    polls += COUNTS;
  }
  while (rank > 0 && !x) MPI_Sendrecv_replace(&x, 1, MPI_INT, 3 - rank, 0, 3 - rank, 0, WORLD, IGNORE);
  MPI_Finalize();
  return 0;
}
