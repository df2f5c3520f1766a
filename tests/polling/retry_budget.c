// A loop that gives up is followed to its end, however many polls that takes, and needs no bound.
// check: -n 2 -DTRIES=7 => violation deadlock
// check: -n 2 -DTRIES=900 => violation deadlock
// check: -n 2 -DTRIES=900 --engine symbolic => violation deadlock
// check: -n 2 -DTRIES=40 --no-reduction poll-chains => violation deadlock
// check: -n 2 -DTRIES=900 -DWAITS => verified states<=100
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, flag = 0;
  if (rank == 0) {
    for (int i = 0; i < TRIES && !flag; i++) MPI_Iprobe(1, 0, WORLD, &flag, IGNORE);
#ifdef WAITS
    flag = 1;
#endif
    if (flag) MPI_Recv(&x, 1, MPI_INT, 1, 0, WORLD, IGNORE);
  } else {
    MPI_Ssend(&x, 1, MPI_INT, 0, 0, WORLD); //~ deadlock
  }
  MPI_Finalize();
  return 0;
}
