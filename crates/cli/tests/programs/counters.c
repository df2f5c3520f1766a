// A family of programs, one for each seed in argv[1], in which a window meets other choices: a shared
// counter, calls that may return early, fan-ins and workers. Every rank draws the same numbers.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE
#define IGNORE MPI_STATUS_IGNORE

static unsigned long state;
static int rank, size, cells[2];
static volatile int seen;
static MPI_Win win;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  return (state >> 33) % bound;
}

static int one_in(int odds) { return below(odds) == 0; }

static int draw(void) {
  int one = 1, ticket;
  MPI_Fetch_and_op(&one, &ticket, MPI_INT, 0, 0, MPI_SUM, win);
  MPI_Win_flush(0, win);
  return ticket;
}

static void put(int target) {
  MPI_Put(&size, 1, MPI_INT, target, 1, 1, MPI_INT, win);
  MPI_Win_flush(target, win);
}

static int get(int target) {
  int value;
  if (rank == target) return cells[1];
  MPI_Get(&value, 1, MPI_INT, target, 1, 1, MPI_INT, win);
  MPI_Win_flush(target, win);
  return value;
}

// One rank puts before it draws. Whoever has a late ticket reads that, which is right for the last.
static void tickets(void) {
  int writer = below(3), target = below(3), late = one_in(4) ? 1 : 2, reads = !one_in(4);
  int suspect = one_in(3) ? below(3) : -1;
  if (rank == writer) put(target);
  if (rank > 2) return;
  int ticket = draw();
  if (reads && ticket >= late) assert(get(target) == size);
  if (ticket == 2) assert(rank != suspect);
}

// Ranks 1 and 2 make a call that rank 0 joins only after its draw. Then they may draw too.
static void early_returns(void) {
  int call = below(3), between = below(4), drawer = 1 + below(2), watched = !one_in(4), value = 0, sum;
  MPI_Comm rest;
  MPI_Comm_split(WORLD, rank > 0, 0, &rest);
  if (rank == 0) {
    int ticket = draw();
    if (watched) assert(ticket == 0);
  }
  if (call == 0) MPI_Reduce(&value, &sum, 1, MPI_INT, MPI_SUM, 0, WORLD);
  for (int sender = 1; sender <= call; sender++) {
    if (rank == sender) MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
    if (rank == 0) MPI_Recv(NULL, 0, MPI_INT, sender, 0, WORLD, IGNORE);
  }
  if (between == 0) MPI_Barrier(WORLD);
  if (between == 1) MPI_Barrier(rest);
  if (between == 2) MPI_Bcast(&value, 1, MPI_INT, 1, WORLD);
  if (rank == drawer) draw();
  MPI_Comm_free(&rest);
}

// Rank 0 gets a notice from every other, one of which has put. Then some rank reads.
static void notices(void) {
  int writer = 1 + below(size - 1), reader = one_in(2) ? 0 : 1 + below(size - 1);
  int synchronous = reader > 0 || one_in(3), posts = one_in(2), waits_for_all = one_in(2);
  MPI_Request requests[8];
  if (rank == writer) put(reader);
  if (rank > 0) (synchronous ? MPI_Ssend : MPI_Send)(NULL, 0, MPI_INT, 0, 0, WORLD);
  for (int i = 0; rank == 0 && i < size - 1; i++) {
    MPI_Irecv(NULL, 0, MPI_INT, ANY, 0, WORLD, &requests[i]);
    if (!posts) MPI_Wait(&requests[i], IGNORE);
  }
  if (rank == 0 && waits_for_all) MPI_Waitall(size - 1, requests, MPI_STATUSES_IGNORE);
  if (rank == 0) MPI_Wait(&requests[size - 2], IGNORE);
  if (rank == reader) seen = cells[1];
  if (rank == 0) MPI_Waitall(size - 1, requests, MPI_STATUSES_IGNORE);
}

// The first worker to ask gets the one job, and may leave its number in the window.
static void workers(void) {
  int leaves = one_in(2), suspect = one_in(2) ? 1 + below(size - 1) : -1;
  MPI_Status status;
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, &status);
    MPI_Send(NULL, 0, MPI_INT, status.MPI_SOURCE, i == 1, WORLD);
  }
  if (rank > 0) MPI_Sendrecv(NULL, 0, MPI_INT, 0, 0, NULL, 0, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status);
  if (!leaves) return;
  MPI_Win_fence(0, win);
  if (rank > 0 && status.MPI_TAG == 1) MPI_Put(&rank, 1, MPI_INT, 0, 1, 1, MPI_INT, win);
  MPI_Win_fence(0, win);
  assert(cells[1] != suspect);
}

// Three ranks access one cell under a lock, mostly in the same way and mostly alone.
static void locked(void) {
  int usual = below(3), odd = below(3), other = below(4), shares = one_in(2), one = 1, got = 0;
  int suspect = one_in(4) ? below(3) : -1, access = rank == odd ? other : usual;
  int sharer = below(3);
  if (rank > 2) return;
  MPI_Win_lock(shares && (rank == odd || rank == sharer) ? MPI_LOCK_SHARED : MPI_LOCK_EXCLUSIVE, 0, 0, win);
  if (access == 0) MPI_Get(&got, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
  else if (access == 3) MPI_Put(&one, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
  else MPI_Fetch_and_op(&one, &got, MPI_INT, 0, 0, access == 1 ? MPI_SUM : MPI_MAX, win);
  MPI_Win_unlock(0, win);
  if (rank == suspect) assert(got != 1);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  state = atoi(argv[1]);
  MPI_Win_create(cells, sizeof cells, sizeof *cells, MPI_INFO_NULL, WORLD, &win);
  int kind = below(5);
  // Each lock is a choice without the reductions, so the ranks take theirs in turn.
  for (int turn = 0; kind < 3 && turn < size; turn++) {
    for (int target = 0; rank == turn && target < size; target++) {
      MPI_Win_lock(MPI_LOCK_SHARED, target, 0, win);
      MPI_Win_flush(target, win);
    }
    MPI_Barrier(WORLD);
  }
  if (kind == 0) tickets();
  if (kind == 1) early_returns();
  if (kind == 2) notices();
  if (kind == 3) workers();
  if (kind == 4) locked();
  for (int target = 0; kind < 3 && target < size; target++) MPI_Win_unlock(target, win);
  MPI_Win_free(&win);
  MPI_Finalize();
  return 0;
}
