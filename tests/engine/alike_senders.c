// Each worker sends a length and then its data, and the root takes both from any source. Only rank 3
// has anything to say. Afterwards the workers are told apart, so there is no lasting symmetry.
// check: -n 48 -DFAULT=0 => verified states<=2000
// check: -n 5 -DFAULT=0 --no-reduction alike-senders => verified
// check: -n 6 -DFAULT=1 --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 6 -DFAULT=2 --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 6 -DFAULT=3 --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 6 -DFAULT=4 --no-reduction threshold,random-runs,phases => violation assertion
// check: -n 6 -DFAULT=5 --no-reduction threshold,random-runs,phases => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, length, data[2] = {0, 0}, turn = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  // With FAULT 4, rank 1 has no round of its own, but a buffered send lets it add a stray length.
  int first = FAULT == 4 ? 2 : 1;
  if (rank >= first) {
    length = rank == 3 ? 2 : 1;
    data[0] = length;
    // With FAULT 5 the data is there from the start.
    MPI_Request early;
    if (FAULT == 5) {
      MPI_Isend(data, 2, MPI_INT, 0, 1, WORLD, &early);
      MPI_Request_free(&early);
    }
    // With FAULT 2 the length may be buffered, so that the data of another worker can overtake.
    (FAULT == 2 ? MPI_Send : MPI_Ssend)(&length, 1, MPI_INT, 0, 0, WORLD);
    if (FAULT != 5) MPI_Ssend(data, 2, MPI_INT, 0, 1, WORLD);
  } else if (rank == 1) {
    MPI_Request request;
    MPI_Send(NULL, 0, MPI_INT, 0, 2, WORLD);
    length = 0;
    MPI_Isend(&length, 1, MPI_INT, 0, 0, WORLD, &request);
    MPI_Wait(&request, &status);
  }
  for (int i = first; rank == 0 && i < size; i++) {
    MPI_Recv(&length, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    assert(length > 0);
    // With FAULT 3 the source counts.
    if (FAULT == 3) assert(i > 1 || status.MPI_SOURCE != 4);
    MPI_Recv(data, 2, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, &status);
    assert(data[0] == length);
    if (length == 2) turn = i;
  }
  if (FAULT == 4 && rank == 0) MPI_Recv(NULL, 0, MPI_INT, 1, 2, WORLD, &status);
  if (FAULT == 4 && rank == 0) MPI_Recv(&length, 1, MPI_INT, 1, 0, WORLD, &status);
  // With FAULT 1 it matters when rank 3 came.
  if (FAULT == 1) assert(turn != 2);
  for (int i = 1; rank == 0 && i < size; i++) MPI_Send(&i, 1, MPI_INT, i, 3, WORLD);
  if (rank > 0) MPI_Recv(&length, 1, MPI_INT, 0, 3, WORLD, &status);
  MPI_Finalize();
  return 0;
}
