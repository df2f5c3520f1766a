// The buffer has room for one step's messages, and a barrier after the receives frees it.
// check: -n 6 --deny warnings => verified states<=100
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  static char room[3 * (sizeof(int) + MPI_BSEND_OVERHEAD)];
  int rank, size, value = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  MPI_Buffer_attach(room, sizeof room);
  for (int step = 0; step < 6; step++) {
    for (int hop = 1; hop <= 3; hop++)
      MPI_Bsend(&value, 1, MPI_INT, (rank + hop) % size, 0, WORLD);
    for (int hop = 1; hop <= 3; hop++)
      MPI_Recv(&value, 1, MPI_INT, (rank + size - hop) % size, 0, WORLD, MPI_STATUS_IGNORE);
    MPI_Barrier(WORLD);
  }
  return MPI_Finalize();
}
