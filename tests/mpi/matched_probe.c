// A matched probe reserves a message. Its send and its receive are complete only later.
// check: -n 2 -DFAULT=0 => verified
// check: -n 2 -DFAULT=1 => violation deadlock
// check: -n 2 -DFAULT=1 --engine symbolic => violation deadlock
// check: -n 2 -DFAULT=2 => violation buffer-race
// check: -n 2 -DFAULT=3 => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank, values[2] = {5, 6}, done;
  MPI_Message first, second;
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 0) {
    MPI_Issend(values, 1, MPI_INT, 1, 0, WORLD, &request);
    MPI_Ssend(values + 1, 1, MPI_INT, 1, 0, WORLD); //~ deadlock
    MPI_Barrier(WORLD);
    MPI_Wait(&request, IGNORE);
  } else {
    MPI_Mprobe(0, 0, WORLD, &first, IGNORE);
    MPI_Mprobe(0, 0, WORLD, &second, IGNORE);
    if (FAULT == 1) MPI_Barrier(WORLD);
    MPI_Mrecv(values, 1, MPI_INT, &second, IGNORE);
    MPI_Barrier(WORLD);
    MPI_Imrecv(values + 1, 1, MPI_INT, &first, &request);
    if (FAULT == 2) values[0] = values[1]; //~ buffer-race
    MPI_Test(&request, &done, IGNORE);
    assert(FAULT != 3 || done); //~ assertion
    MPI_Wait(&request, IGNORE);
    assert(values[0] == 6 && values[1] == 5);
  }
  MPI_Finalize();
  return 0;
}
