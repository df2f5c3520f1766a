// Sleeps add up on every cluster, and a loop that only polls and sleeps still repeats its state.
// check: -n 2 -DSENDS=1 => verified
// check: -n 2 -DSENDS=1 --engine symbolic => verified
// check: -n 2 -DSENDS=0 => violation deadlock
#include <assert.h>
#include <mpi.h>
#include <time.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int flag = 0;
  double start = MPI_Wtime();
  for (int i = 0; i < 4; i++) {
    MPI_Iprobe(MPI_ANY_SOURCE, 9, WORLD, &flag, MPI_STATUS_IGNORE);
    usleep(250000);
  }
  for (int i = 0; i < 2; i++) {
    nanosleep(&(struct timespec){1, 500000000}, NULL);
    MPI_Barrier(WORLD);
  }
  assert(MPI_Wtime() - start >= 4);
  if (rank == 1 && SENDS) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  while (rank == 0 && !flag) {
    MPI_Iprobe(1, 0, WORLD, &flag, MPI_STATUS_IGNORE);
    usleep(1000);
  }
  if (rank == 0) MPI_Recv(&flag, 1, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 0;
}
