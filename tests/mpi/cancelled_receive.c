// Cancelling one receive costs the others nothing, and its request may be freed without a wait.
// check: -n 64 --deny warnings => verified states<=200
// check: -n 64 --deny warnings -DFREE => verified states<=200
// check: -n 3 --deny warnings -DFREE --engine symbolic => verified
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, value, spare;
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  MPI_Irecv(&spare, 1, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, &request);
  MPI_Sendrecv(&rank, 1, MPI_INT, (rank + 1) % size, 0, &value, 1, MPI_INT, (rank + size - 1) % size, 0,
               WORLD, MPI_STATUS_IGNORE);
  MPI_Cancel(&request);
#ifdef FREE
  MPI_Request_free(&request);
#else
  MPI_Wait(&request, MPI_STATUS_IGNORE);
#endif
  MPI_Barrier(WORLD);
  if (rank > 0) MPI_Send(&rank, 1, MPI_INT, 0, 1, WORLD);
  for (int i = 1; rank == 0 && i < size; i++)
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 1, WORLD, MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 0;
}
