// A family of programs, one for each seed in argv[1], in which rank 0 takes a round of messages
// from each other rank, and most rounds look the same. Many have a fault that only some orders show.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static unsigned long state;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  // Unmixed, some draws are almost the same for neighbouring seeds.
  return ((state ^ state >> 29) * 0xbf58476d1ce4e5b9UL >> 33) % bound;
}

int main(int argc, char **argv) {
  int rank, size, past = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  state = atoi(argv[1]);
  below(2);
  int parts = 1 + below(2), synchronous = below(4), tags = below(5) ? 1 : 0, twist = below(10);
  int odd = 1 + below(size - 1), other = 1 + below(size - 1), turn = below(size - 1);
  int (*send)() = synchronous ? MPI_Ssend : MPI_Send, own = rank == odd, got[2];
  if (twist == 0 && rank == other) MPI_Send(NULL, 0, MPI_INT, 0, 8, WORLD);
  for (int part = 0; rank > 0 && part < parts; part++) send(&own, 1, MPI_INT, 0, part * tags, WORLD);
  if (twist == 1 && rank == other) MPI_Send(&size, 1, MPI_INT, 0, 0, WORLD);
  for (int i = 0; rank == 0 && i < size - 1 - (twist == 2); i++) {
    MPI_Recv(got, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    if (twist == 3) assert(i != turn || status.MPI_SOURCE != other);
    if (parts > 1) MPI_Recv(got + 1, 1, MPI_INT, MPI_ANY_SOURCE, tags, WORLD, &status);
    if (parts > 1) assert(got[0] == got[1]);
    assert(got[0] < 2);
    if (twist == 4) assert(i != turn || !got[0]);
    past = 2 * past + got[0];
  }
  if (rank == 0) {
    if (twist == 0) MPI_Recv(NULL, 0, MPI_INT, other, 8, WORLD, &status);
    if (twist == 1) MPI_Recv(got, 1, MPI_INT, other, 0, WORLD, &status);
    for (int part = 0; twist == 2 && part < parts; part++)
      MPI_Recv(got, 1, MPI_INT, size - 1, part * tags, WORLD, &status);
    if (twist == 5) assert(past != 1 << turn);
  }
  MPI_Finalize();
  return 0;
}
