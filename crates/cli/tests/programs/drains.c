// A family of loops in which rank 0 takes messages in any order, one for each seed in argv[1].
// Their handlers commute, or nearly so. Every rank draws the same numbers. At the end rank 0 may
// fail on a line that depends on its state, so each state that some order leaves is a finding.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

enum { MOST = 8, DATA = 0, REPLY, SIGNAL };
enum { RECV, WRAPPED, PROBE, IPROBE, MPROBE, WAITANY, TESTANY, UNTIL_NONE, WAITSOME, STYLES };
enum {
  // These commute.
  STORE, SUM, MAXIMUM, MINIMUM, SET_BIT, FLIP_BITS, KEEP_BLOCK, SCRATCH_BLOCK, REAL_MAXIMUM, FLAG,
  APPEND, HALVED_COUNT, SEND, ISEND,
  // These may not.
  SHARED_SLOT, SKIPPED_TERM, ARRIVALS, HASH, NEIGHBOUR, WINNER, SET_AND_CLEAR, CLAMP, EARLY_FREE,
  TURN_CHECK, SUM_CHECK, LATEST, EARLY_EXIT, BALANCE, REAL_SUM, ADDRESSES, AFTER_MISS, LOGGER,
  SHARED_BUFFER, NUMBERED_REPLY, CHAINED_REPLY, STRAGGLER, ANSWERED_STRAGGLER, ACTIONS
};

static unsigned long state;
static int rank, size, style, chosen[ACTIONS], suspect, turn, counts[MOST], values[MOST][2];

static struct {
  int slots[MOST], lists[MOST][2], lengths[MOST], arrivals[2 * MOST];
  int count, halves, sum, most, least, winner, latest, balance, missed, peeked;
  unsigned hash;
  unsigned char bits;
  char flag;
  double real_most, real_sum;
} own;
static int *blocks[MOST], *shared, outbox[MOST];
static MPI_Request replies[MOST];

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  return (state >> 33) % bound;
}

static int larger(int a, int b) { return a > b ? a : b; }

static void handle(int from, int value, int i) {
  if (chosen[STORE] || chosen[SHARED_SLOT] || chosen[NEIGHBOUR]) own.slots[from] = value;
  if (chosen[SUM] || chosen[SUM_CHECK]) own.sum += value;
  if (chosen[MAXIMUM] || chosen[CLAMP]) own.most = larger(own.most, value);
  if (chosen[MINIMUM] && value < own.least) own.least = value;
  if (chosen[SET_BIT] || chosen[SET_AND_CLEAR]) own.bits |= 1 << from;
  if (chosen[FLIP_BITS]) own.hash ^= value;
  if ((chosen[KEEP_BLOCK] || chosen[ADDRESSES]) && !blocks[from]) {
    blocks[from] = malloc(sizeof(int));
    *blocks[from] = value;
  }
  if (chosen[SCRATCH_BLOCK]) {
    int *block = calloc(from, sizeof *block);
    own.sum += block[from - 1] + 1;
    free(block);
  }
  if (chosen[REAL_MAXIMUM] && value * 0.5 >= own.real_most) own.real_most = value * 0.5;
  if (chosen[FLAG] && value > 0) own.flag = 1;
  if (chosen[APPEND]) own.lists[from][own.lengths[from]++] = value;
  if (chosen[HALVED_COUNT]) own.halves += own.count++ % 2 < 2;
  if (chosen[SHARED_SLOT] && from == suspect) own.slots[from % (size - 1) + 1] = 9;
  if (chosen[SKIPPED_TERM] && !(i == turn && from == suspect)) own.sum += value;
  if (chosen[ARRIVALS]) own.arrivals[i] = from;
  if (chosen[HASH]) own.hash = own.hash * 31 + value;
  if (chosen[NEIGHBOUR] && from == suspect) own.peeked = own.slots[from % (size - 1) + 1];
  if (chosen[WINNER] && value / 4 > own.most) own.most = value / 4, own.winner = from;
  if (chosen[SET_AND_CLEAR] && from == suspect) own.bits &= ~6;
  if (chosen[CLAMP] && from == suspect && own.most > 1) own.most = 1;
  if (chosen[EARLY_FREE] && from == 1) own.peeked = *shared;
  if (chosen[EARLY_FREE] && from == size - 1 && own.lengths[0]++ == 0) free(shared);
  if (chosen[TURN_CHECK]) assert(i != turn || from != suspect);
  if (chosen[SUM_CHECK]) assert(own.sum != values[suspect][0] + values[size - 1][0]);
  if (chosen[LATEST]) own.latest = value;
  if (chosen[BALANCE]) assert((own.balance += from == 1 ? -5 : from == size - 1 ? 3 : 0) <= 0);
  if (chosen[REAL_SUM]) own.real_sum += from == 1 ? 1e16 : from == 2 ? -1e16 : 1;
  if (chosen[AFTER_MISS] && own.missed && from == suspect) own.flag = 2;
  if (chosen[LOGGER]) MPI_Send(&from, 1, MPI_INT, 1, SIGNAL, WORLD);
  int reply = chosen[NUMBERED_REPLY] ? i : value;
  if (chosen[SEND]) MPI_Send(&reply, 1, MPI_INT, from, REPLY, WORLD);
  if (chosen[ISEND]) {
    int *buffer = outbox + (chosen[SHARED_BUFFER] && from > 1 ? 0 : from);
    if (!chosen[SHARED_BUFFER] || from == 2) *buffer = reply;
    MPI_Isend(buffer, 1, MPI_INT, from, REPLY, WORLD, replies + from);
  }
}

static int receive(int *value) {
  MPI_Status status;
  MPI_Recv(value, 1, MPI_INT, ANY, DATA, WORLD, &status);
  return status.MPI_SOURCE;
}

static int probe(int *value) {
  MPI_Status status;
  MPI_Message message;
  if (style == PROBE) MPI_Probe(ANY, DATA, WORLD, &status);
  if (style == MPROBE) MPI_Mprobe(ANY, DATA, WORLD, &message, &status);
  for (int flag = style != IPROBE; !flag;) {
    MPI_Iprobe(ANY, DATA, WORLD, &flag, &status);
    if (!flag && chosen[AFTER_MISS]) own.missed = 1;
  }
  if (style == MPROBE) MPI_Mrecv(value, 1, MPI_INT, &message, MPI_STATUS_IGNORE);
  else MPI_Recv(value, 1, MPI_INT, status.MPI_SOURCE, DATA, WORLD, MPI_STATUS_IGNORE);
  return status.MPI_SOURCE;
}

// Returns how many messages it has taken.
static int drain(int total) {
  int inbox[2 * MOST], senders[2 * MOST], which[2 * MOST], posted = 0, value, i = 0;
  MPI_Request requests[2 * MOST];
  MPI_Status status;
  for (int from = 1; from < size && style >= WAITANY; from++) {
    for (int nth = 0; nth < counts[from]; nth++, posted++) {
      senders[posted] = from;
      MPI_Irecv(inbox + posted, 1, MPI_INT, from, DATA, WORLD, requests + posted);
    }
  }
  while (style == WAITSOME && i < total) {
    int count;
    MPI_Waitsome(posted, requests, &count, which, MPI_STATUSES_IGNORE);
    for (int j = 0; j < count; j++) handle(senders[which[j]], inbox[which[j]], i + j);
    if (chosen[AFTER_MISS] && count == 2 && senders[which[1]] == suspect) own.flag = 2;
    i += count;
  }
  while (i < total || style == UNTIL_NONE) {
    int from, flag = style != TESTANY;
    if (style == RECV) MPI_Recv(&value, 1, MPI_INT, ANY, DATA, WORLD, &status);
    if (style == WAITANY || style == UNTIL_NONE) MPI_Waitany(posted, requests, which, &status);
    while (!flag) {
      MPI_Testany(posted, requests, which, &flag, &status);
      if (!flag && chosen[AFTER_MISS]) own.missed = 1;
    }
    if (style >= WAITANY && *which == MPI_UNDEFINED) break;
    if (style >= WAITANY) value = inbox[*which];
    from = style == WRAPPED ? receive(&value) : style > WRAPPED && style < WAITANY ? probe(&value) : status.MPI_SOURCE;
    handle(from, value, i++);
    if (chosen[EARLY_EXIT] && i == turn + 1 && from == suspect) break;
  }
  MPI_Waitall(posted, requests, MPI_STATUSES_IGNORE);
  return i;
}

static void reveal(unsigned hash) {
  int bucket = hash * 2654435761u >> 29;
  assert(bucket != 0);
  assert(bucket != 1);
  assert(bucket != 2);
  assert(bucket != 3);
  assert(bucket != 4);
  assert(bucket != 5);
  assert(bucket != 6);
  assert(bucket != 7);
}

static unsigned digest(unsigned hash) {
  for (unsigned long at = 0; at < sizeof own; at++) hash = hash * 131 + ((unsigned char *)&own)[at];
  for (int from = 1; from < size; from++) hash = hash * 131 + (blocks[from] ? *blocks[from] : 0);
  return hash * 131 + (chosen[ADDRESSES] && blocks[1] < blocks[2]);
}

static void root(int total, int reveals) {
  int value;
  own.least = 5, own.real_most = -1, shared = calloc(1, sizeof *shared);
  for (int from = 0; from < MOST; from++) replies[from] = MPI_REQUEST_NULL;
  int taken = drain(total);
  for (int i = style < WAITANY ? taken : total; i < total; i++)
    MPI_Recv(&value, 1, MPI_INT, ANY, DATA, WORLD, MPI_STATUS_IGNORE);
  MPI_Waitall(MOST, replies, MPI_STATUSES_IGNORE);
  if (reveals) reveal(digest(taken));
}

static void worker(int total, int reveals) {
  int value = 0, late = 77, next = rank + 1 < size ? rank + 1 : MPI_PROC_NULL;
  unsigned hash = 0;
  for (int nth = 0; nth < counts[rank]; nth++) {
    MPI_Send(&values[rank][nth], 1, MPI_INT, 0, DATA, WORLD);
    if (chosen[CHAINED_REPLY] && rank > 1) MPI_Recv(0, 0, MPI_INT, rank - 1, SIGNAL, WORLD, MPI_STATUS_IGNORE);
    if (chosen[SEND] || chosen[ISEND]) MPI_Recv(&value, 1, MPI_INT, 0, REPLY, WORLD, MPI_STATUS_IGNORE);
    if (chosen[CHAINED_REPLY]) MPI_Send(0, 0, MPI_INT, next, SIGNAL, WORLD);
  }
  // The second of these can reach the loop only if the first is buffered.
  if (rank == suspect && (chosen[STRAGGLER] || chosen[ANSWERED_STRAGGLER])) {
    MPI_Send(0, 0, MPI_INT, 0, SIGNAL, WORLD);
    MPI_Send(&late, 1, MPI_INT, 0, DATA, WORLD);
  }
  for (int i = 0; chosen[LOGGER] && rank == 1 && i < total; i++) {
    MPI_Recv(&value, 1, MPI_INT, 0, SIGNAL, WORLD, MPI_STATUS_IGNORE);
    hash = hash * 131 + value;
  }
  if (reveals && rank == 1 && (chosen[LOGGER] || chosen[NUMBERED_REPLY])) reveal(hash + value);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int seed = atoi(argv[1]), total = 0;
  state = seed;
  below(1);
  style = below(STYLES), suspect = 1 + below(size - 1), turn = below(size - 1);
  chosen[seed % ACTIONS] = 1;
  for (int more = below(3); more > 0; more--) chosen[below(SEND)] = 1;
  chosen[SEND] |= chosen[NUMBERED_REPLY] || chosen[CHAINED_REPLY];
  chosen[ISEND] |= chosen[SHARED_BUFFER] || chosen[ANSWERED_STRAGGLER];
  int reveals = below(seed % ACTIONS < SHARED_SLOT ? 2 : 5) > 0, repeats = below(3) == 0;
  int extra = chosen[STRAGGLER] || chosen[ANSWERED_STRAGGLER];
  for (int from = 1; from < size; from++) {
    counts[from] = 1 + (repeats && from == suspect && !chosen[ISEND] && !chosen[CHAINED_REPLY]);
    values[from][0] = below(16) - 4, values[from][1] = below(16) - 4;
    total += counts[from];
  }
  if (rank == 0) {
    root(total, reveals);
    if (extra) MPI_Recv(0, 0, MPI_INT, suspect, SIGNAL, WORLD, MPI_STATUS_IGNORE);
    if (extra) MPI_Recv(&seed, 1, MPI_INT, ANY, DATA, WORLD, MPI_STATUS_IGNORE);
  } else {
    worker(total, reveals);
  }
  MPI_Finalize();
  return 0;
}
