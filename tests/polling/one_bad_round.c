// Only a message that is noticed in round 37 of 60 meets the fault.
// check: -n 2 -DBAD=37 => violation assertion
// check: -n 2 -DBAD=37 --no-reduction all => violation assertion
// check: -n 2 -DBAD=61 => verified
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int x = 0, done = 0, round = 0;
  MPI_Request request;
  if (rank == 0) {
    MPI_Irecv(&x, 1, MPI_INT, 1, 0, WORLD, &request);
    while (!done && round++ < 60) MPI_Test(&request, &done, IGNORE);
    assert(!done || round != BAD); //~ assertion
    MPI_Wait(&request, IGNORE);
  } else {
    MPI_Send(&x, 1, MPI_INT, 0, 0, WORLD);
  }
  MPI_Finalize();
  return 0;
}
