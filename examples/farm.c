// A master hands jobs to whichever worker is free. Its argument is the number of jobs.
// check: -n 2..4 -- sym:0..6 => verified
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

enum { WORK, STOP };

static void master(int jobs, int workers) {
  int next = 0, sum = 0;
  while (workers > 0) {
    int result;
    MPI_Status status;
    MPI_Recv(&result, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
    sum += result;
    int tag = next < jobs ? WORK : STOP;
    if (tag == WORK) next++; else workers--;
    MPI_Send(&next, 1, MPI_INT, status.MPI_SOURCE, tag, MPI_COMM_WORLD);
  }
  assert(sum == jobs * (jobs + 1));
}

static void worker(void) {
  int job = 0;
  MPI_Status status;
  do {
    int result = 2 * job;
    MPI_Send(&result, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
    MPI_Recv(&job, 1, MPI_INT, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
  } while (status.MPI_TAG == WORK);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank == 0)
    master(argc > 1 ? atoi(argv[1]) : 4, size - 1);
  else
    worker();
  MPI_Finalize();
  return 0;
}
