// A family of programs, one for each seed in argv[1], made of the patterns that the reductions
// look for and of near misses. Every rank draws the same numbers.
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

static unsigned long state;
static int rank, size, last;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  return (state >> 33) % bound;
}

static int one_in(int odds) { return below(odds) == 0; }

static int at_most(int most, int count) { return count < most ? count : most; }

static void send(int synchronous, int value, int to, int tag) {
  if (synchronous) MPI_Ssend(&value, 1, MPI_INT, to, tag, WORLD);
  else MPI_Send(&value, 1, MPI_INT, to, tag, WORLD);
}

static void fan_in(int tag) {
  int root = below(size), total = 0, straggler = one_in(4) ? below(size) : root;
  for (int from = 0; from < size; from++) {
    int count = from == root || total > 3 ? 0 : below(3), synchronous = one_in(4);
    for (int i = 0; i < count && rank == from; i++) send(synchronous, rank, root, tag);
    total += count;
  }
  if (one_in(2)) tag = one_in(3) ? MPI_ANY_TAG : tag;
  int style = below(6), watched = below(8), suspect = below(size), fenced = one_in(2);
  int values[8] = {0}, index, flag = 0;
  MPI_Request requests[8];
  MPI_Status status[8] = {0};
  for (int i = 0; i < total && rank == root; i++) {
    if (style == 5) MPI_Probe(ANY, tag, WORLD, status);
    if (style < 2 || style == 5) MPI_Recv(values + i, 1, MPI_INT, ANY, tag, WORLD, status + i);
    else MPI_Irecv(values + i, 1, MPI_INT, ANY, tag, WORLD, requests + i);
    if (style == 1 && i == 0 && watched == 7) MPI_Sendrecv(&i, 1, MPI_INT, root, 9, &index, 1, MPI_INT, root, 9, WORLD, MPI_STATUS_IGNORE);
  }
  if (rank == root && total > 0) {
    if (style == 2) MPI_Waitall(total, requests, status);
    while (style == 3 && watched > 4 && !flag) MPI_Test(requests, &flag, status);
    for (int i = flag; i < total && style == 3; i++) MPI_Wait(requests + i, status + i);
    for (int i = 0; i < total && style == 4; i++) MPI_Waitany(total, requests, &index, status + i);
    last = values[total - 1];
    if (watched == 0) assert(values[0] != suspect);
    if (watched == 1) assert(status[total - 1].MPI_SOURCE != suspect);
  }
  if (straggler == root) return;
  if (fenced) MPI_Barrier(WORLD);
  if (rank == straggler) send(0, rank, root, tag == MPI_ANY_TAG ? 0 : tag);
  if (rank == root) MPI_Recv(&index, 1, MPI_INT, straggler, tag, WORLD, MPI_STATUS_IGNORE);
}

static void master_worker(int tag) {
  enum { STOP = 7 };
  int workers = at_most(size - 1, 2 + below(2)), jobs = workers + below(3), fault = below(10), odd = 1 + below(workers);
  int job = 0, result = 0, first = 0;
  MPI_Status status;
  if (rank == 0) {
    for (; job < workers; job++) send(0, job, job + 1, tag);
    for (int done = 0; done < jobs; done++, job++) {
      MPI_Recv(&result, 1, MPI_INT, ANY, tag, WORLD, &status);
      if (done == 0 && fault == 0) first = status.MPI_SOURCE;
      send(0, job, status.MPI_SOURCE, job < jobs ? tag : STOP);
    }
    if (fault == 0) assert(first != odd || status.MPI_SOURCE != odd);
    if (fault == 1) assert(result != odd);
    last = result;
  } else if (rank <= workers) {
    for (int round = 0;; round += fault == 2 || fault == 3) {
      int loose = fault == 4 && mpisv_range(0, 1, "loose");
      MPI_Recv(&job, 1, MPI_INT, loose ? ANY : 0, MPI_ANY_TAG, WORLD, &status);
      if (status.MPI_TAG == STOP) break;
      if (fault == 2 && rank == odd) assert(round < 2);
      if (fault == 3 && round == 2) break;
      if (fault == 5 && rank == odd) assert(job != jobs - 1);
      send(fault == 6, rank, 0, tag);
    }
  }
}

static void relay(int tag) {
  int from = below(size), hops = 1 + below(3);
  for (int hop = 0; hop < hops; hop++) {
    int to = (from + 1 + below(size - 1)) % size, source = one_in(2) ? ANY : from, synchronous = one_in(5);
    if (rank == from) send(synchronous, last, to, tag);
    if (rank == to) MPI_Recv(&last, 1, MPI_INT, source, tag, WORLD, MPI_STATUS_IGNORE);
    from = to;
  }
}

// Each of a few ranks hears from its neighbours through wildcards, round after round.
static void exchange(int tag) {
  int members = at_most(size, 3 + below(2)), rounds = 1 + below(2), fence = below(4), suspect = below(12), both = one_in(3);
  int left = (rank + members - 1) % members, right = (rank + 1) % members, value = 0;
  for (int round = 0; round < rounds; round++, tag += fence == 0) {
    MPI_Request requests[2] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    int mine = round;
    if (rank < members) MPI_Isend(&mine, 1, MPI_INT, right, tag, WORLD, requests);
    if (rank < members && (both || rank == 1)) MPI_Isend(&mine, 1, MPI_INT, left, tag, WORLD, requests + 1);
    for (int i = 0; rank < members && i < 1 + (both || rank == 0); i++) {
      MPI_Recv(&value, 1, MPI_INT, ANY, tag, WORLD, MPI_STATUS_IGNORE);
      if (rank == suspect) assert(value == round);
    }
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
    if (fence == 1) MPI_Barrier(WORLD);
    if (fence == 2 && rank < members)
      MPI_Sendrecv(0, 0, MPI_INT, left, 8, 0, 0, MPI_INT, right, 8, WORLD, MPI_STATUS_IGNORE);
  }
}

// One side gives up on a message, and the other side is told.
static void cancellation(int tag) {
  int from = below(size), to = (from + 1 + below(size - 1)) % size, sender_cancels = one_in(3);
  int source = one_in(2) ? ANY : from, fenced = one_in(3), expected = below(6), cancelled = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Status status;
  if (rank == from) MPI_Isend(&rank, 1, MPI_INT, to, tag, WORLD, &request);
  if (rank == to) MPI_Irecv(&last, 1, MPI_INT, source, tag, WORLD, &request);
  if (fenced) MPI_Barrier(WORLD);
  if (rank == (sender_cancels ? from : to)) {
    MPI_Cancel(&request);
    MPI_Wait(&request, &status);
    MPI_Test_cancelled(&status, &cancelled);
    if (expected < 2) assert(cancelled == expected);
    if (cancelled && rank == from) send(0, rank, to, tag);
    if (cancelled && rank == to) MPI_Recv(&last, 1, MPI_INT, source, tag, WORLD, MPI_STATUS_IGNORE);
  }
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

#ifdef READY
// A ready send, after more or less of a handshake.
static void ready(int tag) {
  int from = below(size), to = (from + 1 + below(size - 1)) % size, source = one_in(2) ? ANY : from;
  int handshake = below(5), token = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  if (rank == to) MPI_Irecv(&last, 1, MPI_INT, source, tag, WORLD, &request);
  if (handshake < 2) MPI_Barrier(WORLD);
  if (handshake == 2) MPI_Bcast(&token, 1, MPI_INT, below(size), WORLD);
  if (handshake == 3 && rank == to) send(0, 0, from, 9);
  if (handshake == 3 && rank == from) MPI_Recv(&token, 1, MPI_INT, to, 9, WORLD, MPI_STATUS_IGNORE);
  if (rank == from) MPI_Rsend(&rank, 1, MPI_INT, to, tag, WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}
#endif

static void collective(void) {
  int kind = below(4), root = below(size), suspect = one_in(3) ? 1 + below(size) : -1, sum = 0;
  if (kind == 0) MPI_Barrier(WORLD);
  if (kind == 1) MPI_Bcast(&last, 1, MPI_INT, root, WORLD);
  if (kind == 2) MPI_Reduce(&last, &sum, 1, MPI_INT, MPI_SUM, root, WORLD);
  if (kind == 3) MPI_Allreduce(&last, &sum, 1, MPI_INT, MPI_MAX, WORLD);
  if (suspect > 0 && rank == root) assert(sum != suspect);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  state = atoi(argv[1]);
  // A search without reductions has to end on the programs of fewer than 5 ranks.
  for (int phase = 0, phases = (size < 5 ? 1 : 2) + below(2); phase < phases; phase++) {
    int kind = below(12), tag = one_in(2) ? 0 : phase;
#ifdef READY
    if (one_in(2)) ready(tag);
#endif
    if (kind < 3) fan_in(tag);
    else if (kind < 5) master_worker(tag);
    else if (kind < 7) relay(tag);
    else if (kind > 9) exchange(tag);
    else if (kind > 7) cancellation(tag);
    if (kind == 7 || one_in(3)) collective();
  }
  MPI_Finalize();
  return 0;
}
