// The loop counts its polls, so it neither ends nor repeats. One run still hears "not yet" 1,000 times.
// check: -n 2 -DINSIDE=500 -DAFTER=5000 => violation assertion
// check: -n 2 -DINSIDE=5000 -DAFTER=500 => violation assertion
// check: -n 2 -DINSIDE=5000 -DAFTER=500 --engine symbolic => violation assertion
// check: -n 2 -DINSIDE=-1 -DAFTER=-1 => verified says=counted_polls.c:21.is.in.a.loop
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, done = 0;
  unsigned polls = 0;
  MPI_Request request;
  if (rank == 0) {
    MPI_Irecv(&x, 1, MPI_INT, 1, 0, WORLD, &request);
    while (MPI_Test(&request, &done, IGNORE), !done) assert(++polls != INSIDE);
    assert(polls < AFTER);
  } else {
    MPI_Send(&x, 1, MPI_INT, 0, 0, WORLD);
  }
  MPI_Finalize();
  return 0;
}
