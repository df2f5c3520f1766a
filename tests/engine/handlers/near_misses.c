// Handlers that do not commute, one for each condition of the proof. The default order, which takes
// the ranks from the lowest up, passes every time.
// check: -n 6 -- none => verified states<=10
// check: -n 6 -- shared-slot => violation assertion
// check: -n 6 -- latest => violation assertion
// check: -n 6 -- neighbour => violation assertion
// check: -n 6 -- skipped-term => violation assertion
// check: -n 6 -- turn => violation assertion
// check: -n 6 -- turn-as-factor => violation assertion
// check: -n 6 -- balance-stored => violation assertion
// check: -n 6 -- partial-sum => violation assertion
// check: -n 6 --no-reduction dead-memory -- overflow => verified undefined-arithmetic
// check: -n 6 -- clamp => violation assertion
// check: -n 6 -- set-and-flip => violation assertion
// check: -n 6 -- real-sum => violation assertion
// check: -n 6 -- early-free => violation use-after-free
// check: -n 6 -- addresses => violation assertion
// check: -n 6 -- random => violation assertion
// check: -n 6 -- stale-pointer => violation use-after-free
// check: -n 6 -- other-exit => violation assertion
// check: -n 6 -- missed => violation assertion
// Among very many orders, the one that fails is found at once.
// check: -n 200 -- shared-slot => violation assertion states<=60
// check: -n 200 -- skipped-term => violation assertion states<=60
// check: -n 200 -- turn => violation assertion states<=60
#include <assert.h>
#include <limits.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

static const char *name;
static int size, slots[200], *blocks[200], *shared, *stale;
static int latest, peeked, sum, balance, most, bits, missed;
static double real;

static int is(const char *fault) { return strcmp(name, fault) == 0; }

static void handle(int from, int i) {
  slots[from] = from;
  balance += from == 3 ? 5 : from == 4 ? -5 : 0;
  if (is("balance-stored") && from == 2) peeked = balance;
  if (is("shared-slot") && from == 2) slots[size - 2] = 0;
  if (is("latest")) latest = from;
  if (is("neighbour") && from == 2) peeked = slots[3];
  if (!is("skipped-term") || i != size / 2 || from != 2) sum += from;
  if (is("turn")) assert(i != size / 2 || from != 2);
  if (is("turn-as-factor")) assert(i * 3 != 9 || from != 2);
  if (is("partial-sum")) assert(sum != 7);
  if (is("overflow") && from == 2) latest = balance + (INT_MAX - 2);
  if (is("clamp") && from > most) most = from;
  if (is("clamp") && from == 2 && most > 2) most = 2;
  bits |= 1 << from % 8;
  if (is("set-and-flip") && from > 3) bits ^= 8;
  if (is("real-sum")) real += from == 1 ? 1e16 : from == 2 ? -1e16 : 1;
  if (is("early-free") && from == 2) peeked = *shared;
  if (is("early-free") && from == 3) free(shared);
  if (is("addresses")) blocks[from] = malloc(1);
  if (is("random") && (from == 2 || from == 3)) slots[from] = rand() == 1804289383 ? 2 : 3;
  if (is("stale-pointer") && from == 1) peeked = *stale;
  if (is("missed")) assert(missed < 2 || from != 3);
}

// Returns whether it was left in the usual way.
static int drain(void) {
  for (int i = 0;; i++) {
    MPI_Status status;
    int from, flag = 0, zero = 0;
    if (is("stale-pointer") && !stale) stale = &zero;
    while (!flag) {
      MPI_Iprobe(MPI_ANY_SOURCE, 0, WORLD, &flag, &status);
      if (is("missed") && !flag && missed == 1) missed = 2;
    }
    MPI_Recv(&from, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    handle(from, i);
    if (is("missed") && from == 4 && !missed) missed = 1;
    if (is("other-exit") && from == 2 && i == size - 2) return 0;
    if (i == size - 2) return 1;
  }
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  name = argv[1], shared = calloc(1, sizeof *shared);
  if (rank > 0) {
    MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  } else {
    assert(drain());
    for (int from = 1; from < size; from++) assert(slots[from] == from);
    assert(peeked == 0 && sum == size * (size - 1) / 2 && bits & 8);
    assert(!is("clamp") || most == size - 1);
    assert(!is("latest") || latest == size - 1);
    assert(!is("real-sum") || real == size - 3);
    assert(!is("addresses") || blocks[2] < blocks[3]);
  }
  MPI_Finalize();
  return 0;
}
