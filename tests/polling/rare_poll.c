// The loop looks for the order to stop only in every tenth round, and that is its only way out.
// check: -n 2 -DEVERY=10 => verified
// check: -n 2 -DEVERY=10 --no-reduction poll-chains => verified
// check: -n 2 -DEVERY=10 --engine symbolic => verified
// check: -n 2 -DEVERY=20 => violation deadlock
// check: -n 2 -DEVERY=20 --no-reduction poll-chains => violation deadlock
// check: -n 2 -DEVERY=20 --engine symbolic => violation deadlock
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, work = 0, stop = 0;
  if (rank == 0) {
    for (int round = 0; !stop && !work; round = (round + 1) % 16) {
      MPI_Iprobe(1, 0, WORLD, &work, IGNORE); //~ deadlock
      if (round == EVERY) MPI_Iprobe(1, 1, WORLD, &stop, IGNORE);
    }
    MPI_Recv(&x, 1, MPI_INT, 1, 1, WORLD, IGNORE);
  } else {
    MPI_Send(&x, 1, MPI_INT, 0, 1, WORLD);
  }
  MPI_Finalize();
  return 0;
}
