// The message never comes, and the count keeps the state from repeating. That is no proof.
// check: -n 2 => unknown says=counts_in_vain.c:16.has.failed
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int flag = 0;
  static long polls = 0;
  while (rank == 0 && !flag) {
    polls++;
    MPI_Iprobe(1, 0, WORLD, &flag, IGNORE);
  }
  MPI_Finalize();
  return 0;
}
