// A family of programs with a window, one for each seed in argv[1]: fences, locks, post and start,
// and atomic operations, mixed with wildcards. Most phases are right, and some have a planted fault.
// Every rank draws the same numbers.
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE
#define CELLS 8

static unsigned long state;
static int rank, size, cells[CELLS], last;
static MPI_Win win;

static int below(int bound) {
  state = state * 6364136223846793005UL + 1442695040888963407UL;
  return (state >> 33) % bound;
}

static int one_in(int odds) { return below(odds) == 0; }

// Which of the two ranks after `target` this one is: 1, 2, or 0 for neither.
static int origin_of(int target) {
  int distance = (rank - target + size) % size;
  return distance <= 2 ? distance : 0;
}

// Two origins access one target between fences.
static void fences(void) {
  int target = below(size), origin = origin_of(target), style = below(4), same_cell = one_in(3);
  int early_read = one_in(8), cell = same_cell ? 0 : origin, got = 0;
  MPI_Win_fence(MPI_MODE_NOPRECEDE, win);
  if (origin && (style == 0 || (style == 3 && origin == 1)))
    MPI_Put(&rank, 1, MPI_INT, target, cell, 1, MPI_INT, win);
  else if (origin && style == 1)
    MPI_Accumulate(&rank, 1, MPI_INT, target, cell, 1, MPI_INT, MPI_REPLACE, win);
  else if (origin)
    MPI_Get(&got, 1, MPI_INT, target, cell, 1, MPI_INT, win);
  if (rank == target && early_read) last = cells[1];
  MPI_Win_fence(MPI_MODE_NOSUCCEED, win);
  int suspect = one_in(2) ? (target + 1) % size : -1;
  if (rank == target) assert(cells[0] != suspect);
}

// Two origins update a counter under a lock, and may tell the target what they saw.
static void locks(int tag) {
  int target = below(size), origin = origin_of(target), shared = one_in(5), tells = one_in(2);
  int watched = below(6), seen = 0, next;
  if (origin) {
    MPI_Win_lock(shared ? MPI_LOCK_SHARED : MPI_LOCK_EXCLUSIVE, target, 0, win);
    MPI_Get(&seen, 1, MPI_INT, target, 3, 1, MPI_INT, win);
    MPI_Win_flush(target, win);
    next = seen + origin;
    MPI_Put(&next, 1, MPI_INT, target, 3, 1, MPI_INT, win);
    MPI_Win_unlock(target, win);
    if (watched == 0) assert(seen != 2);
    if (tells) MPI_Send(&seen, 1, MPI_INT, target, tag, WORLD);
  }
  for (int i = 0; i < 2 && tells && rank == target; i++) {
    MPI_Recv(&last, 1, MPI_INT, ANY, tag, WORLD, MPI_STATUS_IGNORE);
    if (watched == 1 && i == 0) assert(last == 0);
    if (watched == 2 && i == 1) assert(cells[3] % 3 == 0);
  }
}

// Two origins each hold one lock while they take another, perhaps in opposite orders.
static void nested_locks(void) {
  int first = below(size), second = (first + 1) % size, origin = origin_of(first);
  int crossed = one_in(2) && origin == 2, targets[2] = {crossed ? second : first, crossed ? first : second};
  for (int i = 0; i < 2 && origin; i++) {
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, targets[i], 0, win);
    MPI_Put(&rank, 1, MPI_INT, targets[i], 4, 1, MPI_INT, win);
    MPI_Win_flush(targets[i], win);
  }
  for (int i = 0; i < 2 && origin; i++) MPI_Win_unlock(targets[i], win);
}

// A target exposes its window to two origins. A message may come before the post.
static void post_and_start(int tag) {
  int target = below(size), origin = origin_of(target), same_cell = one_in(5), waits = one_in(4);
  int early_read = one_in(6), origins[2] = {(target + 1) % size, (target + 2) % size};
  MPI_Group world, group;
  MPI_Comm_group(WORLD, &world);
  MPI_Group_incl(world, origin ? 1 : 2, origin ? &target : origins, &group);
  if (rank == target) {
    if (waits) MPI_Recv(&last, 1, MPI_INT, ANY, tag, WORLD, MPI_STATUS_IGNORE);
    MPI_Win_post(group, 0, win);
    if (early_read) last = cells[1];
    MPI_Win_wait(win);
    assert(cells[1] == origins[0] || same_cell);
  } else if (origin) {
    MPI_Win_start(group, 0, win);
    if (waits && origin == 1) MPI_Send(&rank, 1, MPI_INT, target, tag, WORLD);
    MPI_Put(&rank, 1, MPI_INT, target, same_cell ? 0 : origin, 1, MPI_INT, win);
    MPI_Win_complete(win);
  }
  MPI_Group_free(&group);
  MPI_Group_free(&world);
}

// Two origins compete through an atomic operation, and the winner may tell the target.
static void atomics(int tag) {
  int target = below(size), origin = origin_of(target), style = below(5), tells = one_in(2);
  int watched = below(5), cell = 5 + tag, zero = 0, old = -1;
  MPI_Status status;
  if (origin) {
    MPI_Win_lock(MPI_LOCK_SHARED, target, 0, win);
    if (style < 2) MPI_Compare_and_swap(&origin, &zero, &old, MPI_INT, target, cell, win);
    else MPI_Fetch_and_op(&origin, &old, MPI_INT, target, cell, style == 4 && origin == 2 ? MPI_MAX : MPI_SUM, win);
    MPI_Win_unlock(target, win);
    if (watched == 0) assert(old != 2);
    if (tells && old == 0) MPI_Send(&origin, 1, MPI_INT, target, tag, WORLD);
  }
  if (tells && rank == target) {
    MPI_Recv(&last, 1, MPI_INT, watched == 2 ? (target + 1) % size : ANY, tag, WORLD, &status);
    if (watched == 1) assert(status.MPI_SOURCE == (target + 1) % size);
  }
}

// Two origins put and then notify. The target reads the cell of the one that it heard from, or
// wrongly takes it that the first notice is from the first origin.
static void notices(int tag) {
  int target = below(size), origin = origin_of(target), presumes = one_in(3), too_soon = one_in(6);
  if (origin) {
    MPI_Win_lock_all(0, win);
    MPI_Put(&origin, 1, MPI_INT, target, origin, 1, MPI_INT, win);
    if (too_soon) MPI_Win_flush_local(target, win);
    else MPI_Win_flush(target, win);
    MPI_Send(&origin, 1, MPI_INT, target, tag, WORLD);
    MPI_Win_unlock_all(win);
  }
  for (int i = 1; i <= 2 && rank == target; i++) {
    int from;
    MPI_Recv(&from, 1, MPI_INT, ANY, tag, WORLD, MPI_STATUS_IGNORE);
    MPI_Win_lock(MPI_LOCK_SHARED, rank, 0, win);
    last = cells[presumes ? i : from];
    MPI_Win_unlock(rank, win);
  }
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  state = atoi(argv[1]);
  MPI_Win_create(cells, sizeof cells, sizeof *cells, MPI_INFO_NULL, WORLD, &win);
  for (int phase = 0, phases = size < 4 ? 1 : 2; phase < phases; phase++) {
    int kind = below(7);
    if (phase > 0) MPI_Barrier(WORLD);
    if (kind == 0) fences();
    else if (kind == 1) locks(phase);
    else if (kind == 2) nested_locks();
    else if (kind == 3) post_and_start(phase);
    else if (kind == 4) notices(phase);
    else atomics(phase);
  }
  MPI_Win_free(&win);
  MPI_Finalize();
  return 0;
}
