// Memory that the library still has, although no request says so.
// check: -n 2 -DFAULT=0 => verified
// check: -n 2 -DFAULT=1 => violation buffer-race
// check: -n 2 -DFAULT=2 => violation buffer-race
// check: -n 2 -DFAULT=3 => violation buffer-race
// check: -n 2 -DFAULT=4 => violation collective-mismatch
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, word = 0, size = 4 + MPI_BSEND_OVERHEAD, all[2], counts[2] = {1, 1}, places[2] = {0, 1};
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 0) {
    MPI_Isend(&word, 1, MPI_INT, 1, 0, WORLD, &request);
    MPI_Request_free(&request);
    if (FAULT == 1) word = 1; //~ buffer-race
    MPI_Recv(all, 1, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
    word = 2;
  } else {
    void *space = malloc(size);
    MPI_Recv(&word, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    MPI_Buffer_attach(space, size);
    MPI_Bsend(&word, 1, MPI_INT, 0, 0, WORLD);
    if (FAULT != 2) MPI_Buffer_detach(&space, &size);
    free(space); //~ buffer-race
  }
  MPI_Iallgatherv(&rank, 1, MPI_INT, all, counts, places, MPI_INT, WORLD, &request);
  if (FAULT == 3) counts[1] = 0; //~ buffer-race
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  MPI_Allreduce(FAULT == 4 && rank == 1 ? MPI_IN_PLACE : &rank, &word, 1, MPI_INT, MPI_SUM, WORLD); //~ collective-mismatch
  MPI_Finalize();
  return 0;
}
