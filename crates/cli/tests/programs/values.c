// A family of programs, one for each seed in argv[1], in which a rank branches on what it receives,
// indexes with it, or leaves it in memory. Many have a fault that only some orders show.
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

static unsigned long state;
static int rank, size;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  // Unmixed, some draws are almost the same for neighbouring seeds.
  return ((state ^ state >> 29) * 0xbf58476d1ce4e5b9UL >> 33) % bound;
}

static int one_in(int odds) { return below(odds) == 0; }

static int larger(int a, int b) {
  if (a > b) return a;
  return b;
}

// Rank 0 branches on each value. One side may do more than compute.
static void branches(void) {
  int style = below(12), odd = 1 + below(size - 1), checked = below(6), silent = one_in(6);
  int is_short = one_in(6), in[2], unset, table[2] = {0, 0}, most = 0, first = 0, *target = table;
  if (rank > 0) {
    if (!silent || rank != odd) in[0] = rank;
    in[1] = rank;
    MPI_Send(in, is_short && rank == odd ? 1 : 2, MPI_INT, 0, 0, WORLD);
    return;
  }
  MPI_Request pending = MPI_REQUEST_NULL;
  if (style == 7) MPI_Isend(table, 1, MPI_INT, 0, 1, WORLD, &pending);
  for (int i = 0; i < size - 1; i++) {
    MPI_Recv(in, 2, MPI_INT, ANY, 0, WORLD, MPI_STATUS_IGNORE);
    int value = in[is_short];
    if (style == 0 && value > most) most = value;
    if (style == 1) most = larger(most, value);
    if (style == 2 && value == odd) printf("%d came as number %d\n", odd, i);
    if (style == 3 && value == odd) table[i] = 1;
    if (style == 4 && value == odd && i == 0) first = 1;
    if (style == 5 && value != odd) unset = 1;
    if (style == 5 && unset == 1) most++;
    if (style == 6 && value == odd) most = 6 / (size - 2 - i);
    if (style == 7 && value == odd && i == 1) table[0] = 2;
    if (style == 8 && value == odd) target = i ? table + 1 : NULL;
    if (style == 9 && value == odd) table[0] = i;
    else if (style == 9) table[1]++;
    if (style == 10 && value > size) table[2] = 0;
    if (style == 11 && value == odd) printf("%d\n", i ? i : unset);
  }
  if (style == 7) MPI_Recv(in, 1, MPI_INT, 0, 1, WORLD, MPI_STATUS_IGNORE);
  MPI_Wait(&pending, MPI_STATUS_IGNORE);
  if (checked == 0) assert(!first);
  if (checked == 1) assert(table[0] == 0);
  if (checked == 2) assert(most != size - 1);
  if (checked < 4) *target = 1;
}

static void put(int *table, int index, int value) { table[index] = value; }

// Rank 0 indexes with the source, the tag or the payload of each message.
static void indices(void) {
  int part = below(4), style = below(7), length = size - one_in(3), shift = one_in(6), checked = below(5);
  int relayed = one_in(3), zeroed = !one_in(4), odd = 1 + below(size - 1), late = one_in(3), sum = 0;
  int message[2] = {rank, size - rank};
  MPI_Status status;
  if (rank > 0) {
    if (relayed && rank == 1) MPI_Send(message, 2, MPI_INT, 2, 0, WORLD);
    if (relayed && rank == 2) MPI_Recv(message, 2, MPI_INT, ANY, 0, WORLD, &status);
    if (late && rank == size - 1) MPI_Recv(NULL, 0, MPI_INT, 0, 9, WORLD, &status);
    MPI_Send(message, 2, MPI_INT, 0, rank, WORLD);
    return;
  }
  int *table = zeroed ? calloc(length, sizeof *table) : malloc(length * sizeof *table);
  for (int i = 0; i < size - 1; i++) {
    MPI_Recv(message, 2, MPI_INT, ANY, MPI_ANY_TAG, WORLD, &status);
    if (style == 6) message[0] = message[0] * message[0];
    int index = part == 0 ? status.MPI_SOURCE : part == 1 ? status.MPI_TAG : message[part - 2];
    if (style == 0 || style == 6) table[index - 2 * shift] = i;
    if (style == 1) table[index + shift]++;
    if (style == 2) sum += table[size - 1 - index - shift];
    if (style == 3) put(table, index, i);
    if (style == 4) ((short *)table)[2 * index + 1 + shift] = 1;
    if (style == 5 && --table[(unsigned)index] == 0) sum++;
    if (late && i == 0) MPI_Send(NULL, 0, MPI_INT, size - 1, 9, WORLD);
  }
  if (checked == 0) assert(table[odd % length] != 1);
  if (checked == 1) printf("%d %d\n", table[0], sum);
  free(table);
}

// A worker's last job is dead, or nearly so.
static void farm(void) {
  enum { WORK, STOP };
  int jobs = size == 3 ? 8 : 7, use = below(6), odd = 2 + below(jobs - 2), job = 0, kept[2] = {0, 0};
  MPI_Status status;
  if (rank == 0) {
    for (; job < size - 1; job++) MPI_Send(&job, 1, MPI_INT, job + 1, WORK, WORLD);
    for (int i = 0; i < jobs; i++, job++) {
      MPI_Recv(kept, 1, MPI_INT, ANY, 0, WORLD, &status);
      MPI_Send(&job, job < jobs, MPI_INT, status.MPI_SOURCE, job < jobs ? WORK : STOP, WORLD);
    }
    return;
  }
  for (;;) {
    MPI_Recv(&job, 1, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status);
    if (status.MPI_TAG == STOP) break;
    if (use == 0 && job == jobs - 1) assert(kept[0] != odd || rank != 2);
    kept[0] = 0;
    for (int i = 0; i < job; i++) kept[0]++;
    kept[1] += use == 3 || use == 4;
    MPI_Send(kept, 1, MPI_INT, 0, 0, WORLD);
  }
  if (use == 1) assert(job != odd || rank != 1);
  if (use == 2) assert(kept[0] < jobs);
  if (use == 3) assert(kept[1] != 3 || rank != 1);
}

// Every rank branches on what a collective gives it, which one rank may have left uninitialized.
static void gathered(void) {
  int style = below(3), silent = one_in(2), odd = 1 + below(size - 1), own, all[8], most = 0;
  if (rank > 0) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) MPI_Recv(&own, 1, MPI_INT, ANY, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank > 0 && (!silent || rank != odd)) own = rank;
  if (style == 0) MPI_Allgather(&own, 1, MPI_INT, all, 1, MPI_INT, WORLD);
  if (style > 0) MPI_Allreduce(&own, all + odd, 1, MPI_INT, style == 1 ? MPI_SUM : MPI_MAX, WORLD);
  if (rank == 0 && all[odd] > most) most = all[odd];
  printf("%d\n", most);
}

// What two orders leave behind is dead over some barriers, and may be needed after them.
static void leftovers(void) {
  int use = below(6), barriers = 1 + below(2), odd = 1 + below(size - 1), first[2], count[1] = {0};
  MPI_Status status;
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, rank, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(NULL, 0, MPI_INT, ANY, MPI_ANY_TAG, WORLD, &status);
    if (status.MPI_TAG == odd) MPI_Send(&i, 1, MPI_INT, odd, 0, WORLD);
    if (status.MPI_TAG == odd) first[i > 1] = count[0] = i;
  }
  if (rank == odd) MPI_Recv(count, 1, MPI_INT, 0, 0, WORLD, &status);
  while (barriers--) MPI_Barrier(WORLD);
  if (use == 0 && rank == odd) assert(count[0] != size - 1);
  if (use == 1 && rank == 0) assert(count[0] != 2);
  if (use == 2 && rank == 0 && first[odd > 1] > 1) count[0]++;
  if (use == 3 && rank == 0) printf("%d\n", first[odd > 1]);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  state = atoi(argv[1]);
  below(2);
  int kind = below(12);
  if (kind < 4) branches();
  else if (kind < 8) indices();
  else if (kind < 9) farm();
  else if (kind < 10) gathered();
  else leftovers();
  MPI_Finalize();
  return 0;
}
