// A buffered message keeps its room until it is received, and `MPI_Finalize` waits for it.
// The arguments are the form of the send, the messages that fit, and how far the receiver lags.
// check: -n 2 --deny warnings -- b 1 0 => verified
// check: -n 2 --deny warnings -- b 2 1 => verified
// check: -n 2 --deny warnings --engine symbolic -- i 2 1 => verified
// check: -n 2 --deny warnings -- p 3 2 => verified
// check: -n 2 -- b 1 2 => violation invalid-argument
// check: -n 2 --engine symbolic -- b 1 2 => violation invalid-argument
// check: -n 2 -- i 2 3 => violation invalid-argument
// check: -n 2 -- p 3 4 => violation invalid-argument
// check: -n 2 -DLOSE -- b 2 1 => violation deadlock
// check: -n 2 -DLOSE --buffering infinite -- b 2 1 => verified unreceived-message
// check: -n 2 -DURGENT --deny warnings -- b 2 0 => verified
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

static int value;

static void send(char form) {
  MPI_Request request = MPI_REQUEST_NULL;
  if (form == 'b') MPI_Bsend(&value, 1, MPI_INT, 1, 0, WORLD); //~ invalid-argument
  if (form == 'i') MPI_Ibsend(&value, 1, MPI_INT, 1, 0, WORLD, &request); //~ invalid-argument
  if (form == 'p') MPI_Bsend_init(&value, 1, MPI_INT, 1, 0, WORLD, &request);
  if (form == 'p') MPI_Start(&request); //~ invalid-argument
  MPI_Wait(&request, IGNORE);
  if (form == 'p') MPI_Request_free(&request);
}

int main(int argc, char **argv) {
  int rank, size = atoi(argv[2]) * (sizeof value + MPI_BSEND_OVERHEAD), lag = atoi(argv[3]);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Buffer_attach(malloc(size), size);
#ifdef URGENT
  // The oldest message stays, while later ones come and go.
  if (rank == 0) MPI_Bsend(&value, 1, MPI_INT, 1, 1, WORLD);
#endif
  for (int i = 0; i < 5; i++) {
    if (rank == 0) send(argv[1][0]);
    if (rank == 1 && i >= lag) MPI_Recv(&value, 1, MPI_INT, 0, 0, WORLD, IGNORE);
    MPI_Barrier(WORLD);
  }
#ifdef URGENT
  if (rank == 1) MPI_Recv(&value, 1, MPI_INT, 0, 1, WORLD, IGNORE);
#endif
#ifndef LOSE
  for (int i = 0; i < lag && rank == 1; i++) MPI_Recv(&value, 1, MPI_INT, 0, 0, WORLD, IGNORE);
#endif
  return MPI_Finalize(); //~ deadlock
}
