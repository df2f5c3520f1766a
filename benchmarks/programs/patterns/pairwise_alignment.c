// Edit distances between all pairs of sequences. Rank 0 packs each pair for a worker, sends the
// size and then the bytes, and takes each round's scores in any order.
// Fault 1: a worker leaves no room for the strings' ends. Fault 2: the last round is taken to be full.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified
// check: -n 5 => verified
// check: -n 3 -DFAULT=1 => violation out-of-bounds
// check: -n 3 -DFAULT=2 => verified
// check: -n 5 -DFAULT=2 => violation deadlock
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

enum { COUNT = 4, PAIRS = COUNT * (COUNT - 1) / 2 };

static const char *const sequences[COUNT] = {"GATTACA", "GCATGCT", "TACAGATT", "ATTAC"};

static int least(int a, int b) { return a < b ? a : b; }

static int distance(const char *a, const char *b) {
  int length = strlen(b), costs[length + 1];
  for (int j = 0; j <= length; j++) costs[j] = j;
  for (; *a; a++)
    for (int j = 1, diagonal = costs[0]++; j <= length; j++) {
      int cost = least(diagonal + (*a != b[j - 1]), least(costs[j], costs[j - 1]) + 1);
      diagonal = costs[j];
      costs[j] = cost;
    }
  return costs[length];
}

static void send_pair(int pair, const char *a, const char *b, int worker) {
  char packed[128];
  int bytes = 0, heading[3] = {pair, strlen(a), strlen(b)};
  MPI_Pack(heading, 3, MPI_INT, packed, sizeof packed, &bytes, WORLD);
  MPI_Pack(a, heading[1] + 1, MPI_CHAR, packed, sizeof packed, &bytes, WORLD);
  MPI_Pack(b, heading[2] + 1, MPI_CHAR, packed, sizeof packed, &bytes, WORLD);
  MPI_Send(&bytes, 1, MPI_INT, worker, 0, WORLD);
  MPI_Send(packed, bytes, MPI_PACKED, worker, 0, WORLD);
}

static void collect(int *scores, int busy) {
  for (int score; busy > 0; busy--) {
    MPI_Status status;
    MPI_Recv(&score, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, WORLD, &status); //~ deadlock
    scores[status.MPI_TAG] = score;
  }
}

static void manage(int workers) {
  int scores[PAIRS], pair = 0, no_bytes = 0;
  for (int i = 0; i < COUNT; i++)
    for (int j = 0; j < i; j++) {
      send_pair(pair, sequences[i], sequences[j], pair % workers + 1);
      if (++pair % workers == 0) collect(scores, workers);
    }
#if FAULT == 2
  if (PAIRS % workers) collect(scores, workers);
#else
  collect(scores, PAIRS % workers);
#endif
  for (int worker = 1; worker <= workers; worker++) MPI_Send(&no_bytes, 1, MPI_INT, worker, 0, WORLD);
  for (pair = 0; pair < PAIRS; pair++) printf("pair %d: %d\n", pair, scores[pair]);
}

static void work(void) {
  for (int bytes;;) {
    MPI_Recv(&bytes, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    if (bytes == 0) return;
    char packed[bytes], *strings[2];
    int heading[3], position = 0;
    MPI_Recv(packed, bytes, MPI_PACKED, 0, 0, WORLD, MPI_STATUS_IGNORE);
    MPI_Unpack(packed, bytes, &position, heading, 3, MPI_INT, WORLD);
    for (int i = 0; i < 2; i++) {
      int length = heading[i + 1];
#if FAULT == 1
      strings[i] = malloc(length);
#else
      strings[i] = malloc(length + 1);
#endif
      MPI_Unpack(packed, bytes, &position, strings[i], length + 1, MPI_CHAR, WORLD); //~ out-of-bounds
    }
    int score = distance(strings[0], strings[1]);
    MPI_Send(&score, 1, MPI_INT, 0, heading[0], WORLD);
    free(strings[0]);
    free(strings[1]);
  }
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank == 0) manage(size - 1);
  else work();
  MPI_Finalize();
  return 0;
}
