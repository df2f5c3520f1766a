// A family of programs made of phases in which every rank has choices, one for each seed in argv[1].
// In most phases the choices change nothing. Some have a planted fault, or leave something behind,
// that only one order of one rank shows. Every rank draws the same numbers.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

static unsigned long state;
static int rank, size, left, right, kept;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  return (state >> 33) % bound;
}

static int one_in(int odds) { return below(odds) == 0; }

// Whether this is the one rank with a fault, in a phase that has one.
static int is_odd_one(int odds) {
  int planted = one_in(odds), which = below(size);
  return planted && rank == which;
}

static void send(int value, int to, int tag) { MPI_Send(&value, 1, MPI_INT, to, tag, WORLD); }

static int receive(int from, int tag) {
  int value;
  MPI_Recv(&value, 1, MPI_INT, from, tag, WORLD, MPI_STATUS_IGNORE);
  return value;
}

// Takes two requests as they complete, and returns the index of the last.
static int drain(MPI_Request requests[2], int style) {
  int last = 0;
  for (int done = 0, count, indices[2]; done < 2; done += count) {
    count = 1;
    if (style == 0) MPI_Waitany(2, requests, indices, MPI_STATUS_IGNORE);
    else if (style == 1) MPI_Waitsome(2, requests, &count, indices, MPI_STATUSES_IGNORE);
    else MPI_Testany(2, requests, indices, &count, MPI_STATUS_IGNORE);
    if (count) last = indices[count - 1];
  }
  return last;
}

static void halo(int tag) {
  int style = below(3), keeps = is_odd_one(4), checks = is_odd_one(8), ready = one_in(3);
  int unguarded = one_in(4), in[2];
  MPI_Request receives[2], sends[2];
  MPI_Irecv(&in[0], 1, MPI_INT, left, tag, WORLD, &receives[0]);
  MPI_Irecv(&in[1], 1, MPI_INT, right, tag + 1, WORLD, &receives[1]);
#ifdef READY
  if (ready && !unguarded) MPI_Barrier(WORLD);
  (ready ? MPI_Irsend : MPI_Isend)(&rank, 1, MPI_INT, right, tag, WORLD, &sends[0]);
#else
  (ready && unguarded ? MPI_Issend : MPI_Isend)(&rank, 1, MPI_INT, right, tag, WORLD, &sends[0]);
#endif
  MPI_Isend(&rank, 1, MPI_INT, left, tag + 1, WORLD, &sends[1]);
  int last = drain(receives, style);
  MPI_Waitall(2, sends, MPI_STATUSES_IGNORE);
  if (keeps) kept += !last;
  if (checks) assert(last == 1);
}

// Non-blocking consensus, which is wrong with standard sends.
static void consensus(int tag) {
  int standard = one_in(4), claims = one_in(2), sent = 0, done = 0, count = 0, here, in;
  MPI_Request request;
  MPI_Message message;
  MPI_Status status;
  (standard ? MPI_Isend : MPI_Issend)(&rank, 1, MPI_INT, right, tag, WORLD, &request);
  while (!done) {
    if (claims) MPI_Improbe(ANY, tag, WORLD, &here, &message, &status);
    else MPI_Iprobe(ANY, tag, WORLD, &here, &status);
    if (here && claims) MPI_Mrecv(&in, 1, MPI_INT, &message, &status);
    else if (here) receive(status.MPI_SOURCE, tag);
    count += here;
    MPI_Test(&request, sent ? &done : &sent, MPI_STATUS_IGNORE);
    if (sent == 1) MPI_Ibarrier(WORLD, &request), sent++;
  }
  assert(count == 1);
}

// A hub answers two ranks as they ask. An answer may tell who was first.
static void replies(int tag) {
  int hub = below(size), tells = one_in(2), heeded = one_in(2), misplaced = one_in(4), place = (rank - hub + size) % size;
  MPI_Status status;
  for (int turn = 0, in; place == 0 && turn < 2; turn++) {
    MPI_Recv(&in, 1, MPI_INT, ANY, tag, WORLD, &status);
    send(tells ? turn : 0, status.MPI_SOURCE, tag + 1);
    if (misplaced && status.MPI_SOURCE == right) receive(right, tag + 2);
  }
  if (place != 1 && place != 2) return;
  send(0, hub, tag);
  int turn = receive(hub, tag + 1);
  if (place == 1 && heeded) kept += turn;
  // The hub then waits for rank 1, which waits for rank 2, which waits for the hub.
  if (misplaced && place == 2) send(0, left, tag + 3);
  if (misplaced && place == 1) receive(right, tag + 3), send(0, hub, tag + 2);
}

// One message reaches a rank directly and one by a relay, which may or may not keep them in order.
static void relay(int tag) {
  int hub = below(size), synchronous = one_in(2), polls = one_in(2), here = 0;
  int place = (rank - hub + size) % size;
  if (place == 2) {
    (synchronous ? MPI_Ssend : MPI_Send)(&place, 1, MPI_INT, hub, tag, WORLD);
    send(0, left, tag + 1);
  } else if (place == 1) {
    receive(right, tag + 1);
    send(place, hub, tag);
  } else if (place == 0) {
    while (polls && !here) MPI_Iprobe(ANY, tag, WORLD, &here, MPI_STATUS_IGNORE);
    kept += receive(ANY, tag) == 1;
    receive(ANY, tag);
  }
}

// A rank passes on two messages as they come, and their receiver reads them after the collective.
static void leftovers(int tag) {
  int hub = below(size), sorted = one_in(2), place = (rank - hub + size) % size, in[2];
  MPI_Request requests[2];
  MPI_Status status;
  if (place == 0) {
    static MPI_Request sends[2];
    MPI_Irecv(&in[0], 1, MPI_INT, left, tag, WORLD, &requests[0]);
    MPI_Irecv(&in[1], 1, MPI_INT, right, tag, WORLD, &requests[1]);
    for (int turn = 0, index; turn < 2; turn++) {
      MPI_Waitany(2, requests, &index, MPI_STATUS_IGNORE);
      if (sorted) index = turn;
      MPI_Isend(&rank, 1, MPI_INT, right, tag + 1 + index, WORLD, &sends[0]);
      MPI_Request_free(&sends[0]);
    }
  } else if (place == 1 || place == size - 1) {
    send(0, hub, tag);
  }
  MPI_Barrier(WORLD);
  for (int turn = 0; place == 1 && turn < 2; turn++) {
    MPI_Recv(in, 1, MPI_INT, hub, MPI_ANY_TAG, WORLD, &status);
    kept += status.MPI_TAG != tag + 1 + turn;
  }
  MPI_Barrier(WORLD);
}

// A rank polls for one of two messages. After the other order, it may poll for one that never comes.
static void stubborn_poll(int tag) {
  int hub = below(size), insists = one_in(3), place = (rank - hub + size) % size, here = 0, in;
  MPI_Status status;
  if (place == 0) {
    MPI_Recv(&in, 1, MPI_INT, ANY, tag, WORLD, &status);
    int first = status.MPI_SOURCE, other = first == right ? (right + 1) % size : right;
    if (insists && first != right) {
      send(0, other, tag + 1);
      while (!here) MPI_Iprobe(first, tag + 2, WORLD, &here, MPI_STATUS_IGNORE);
    } else {
      send(0, right, tag + 1);
    }
    receive(other, tag);
    send(0, (right + 1) % size, tag + 1);
    receive((right + 1) % size, tag + 2);
  } else if (place <= 2) {
    MPI_Request request;
    MPI_Isend(&rank, 1, MPI_INT, hub, tag, WORLD, &request);
    receive(hub, tag + 1);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (place == 2) send(0, hub, tag + 2);
  }
}

// Tests between pieces of work, and a wait for what is left, which one rank may leave out.
static void overlap(int tag) {
  int trusts = is_odd_one(4), done = 0, in;
  MPI_Request requests[2];
  MPI_Irecv(&in, 1, MPI_INT, left, tag, WORLD, &requests[0]);
  MPI_Isend(&rank, 1, MPI_INT, right, tag, WORLD, &requests[1]);
  for (int row = 0; row < 2 && !done; row++) MPI_Testall(2, requests, &done, MPI_STATUSES_IGNORE);
  if (trusts) assert(done);
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
}

int main(int argc, char **argv) {
  static void (*const phases[])(int) = {halo, halo, consensus, replies, relay, leftovers, stubborn_poll, overlap};
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  left = (rank + size - 1) % size, right = (rank + 1) % size;
  state = atoi(argv[1]) * 2654435761UL + 1;
  for (int phase = 0, count = size < 3 ? 1 : 1 + below(2); phase < count; phase++) {
    // Most kinds need three ranks.
    int kind = below(sizeof phases / sizeof *phases);
    (size >= 3 ? phases[kind] : kind < 3 ? halo : kind < 5 ? consensus : overlap)(10 * phase);
    int ending = below(4), copy = kept;
    if (ending == 0) MPI_Barrier(WORLD);
    if (ending == 1) MPI_Allreduce(&copy, &kept, 1, MPI_INT, MPI_MAX, WORLD);
    if (ending == 2) MPI_Bcast(&kept, 1, MPI_INT, below(size), WORLD);
  }
  if (!one_in(4)) assert(kept == 0);
  MPI_Finalize();
  return 0;
}
