// A buffered send never waits, but detaching its buffer may wait until the message is received.
// check: -n 2 --deny warnings -- 0 => verified
// check: -n 2 -- 1 => violation deadlock
// check: -n 2 --buffering infinite -- 1 => verified
// check: -n 2 -- 2 => violation invalid-argument
// check: -n 2 --deny warnings -- 3 => verified
// check: -n 2 -- 4 => violation buffer-race
// snapshot
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  static char room[2 * (sizeof(int) + MPI_BSEND_OVERHEAD)];
  int which = atoi(argv[1]), rank, size, value = 0;
  void *detached;
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Buffer_attach(room, sizeof room - (which == 2));
  MPI_Bsend(&value, 1, MPI_INT, 1 - rank, 0, WORLD);
  MPI_Ibsend(&value, 1, MPI_INT, 1 - rank, 0, WORLD, &request);
  if (which == 4) value = 1;
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (which == 1) MPI_Buffer_detach(&detached, &size); //~ deadlock
  for (int i = 0; i < 2; i++) MPI_Recv(&value, 1, MPI_INT, 1 - rank, 0, WORLD, MPI_STATUS_IGNORE);
  if (which == 0) MPI_Buffer_detach(&detached, &size);
  return MPI_Finalize();
}
