// Handlers that commute on their own rank, where other ranks can still tell the order, or can send
// one more message. The default order passes every time.
// check: -n 6 -- none => verified states<=10
// check: -n 6 -- chained-replies => violation deadlock
// check: -n 6 -- logger => violation assertion
// check: -n 6 -- numbered-replies => violation assertion
// check: -n 6 -- straggler => violation assertion
// check: -n 6 -- answered-straggler => violation assertion
// check: -n 6 -- shared-buffer => violation buffer-race
// check: -n 6 -- shared-request => violation buffer-race
#include <assert.h>
#include <mpi.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

enum { DATA, REPLY, SIGNAL };

static const char *name;
static int rank, size, outbox[8];

static int is(const char *fault) { return strcmp(name, fault) == 0; }

static void root(void) {
  MPI_Request replies[8], latest;
  int immediate = is("answered-straggler") || is("shared-buffer") || is("shared-request");
  for (int i = 1; i < size; i++) {
    MPI_Status status;
    int value;
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, DATA, WORLD, &status);
    int from = status.MPI_SOURCE;
    assert(value == from);
    outbox[from] = is("numbered-replies") && i == 4 && from == 2 ? 0 : from;
    if (is("shared-buffer") && from == 2) outbox[3] = 3;
    if (is("logger") && from > 3) MPI_Send(&from, 1, MPI_INT, 1, SIGNAL, WORLD);
    if (immediate) MPI_Isend(outbox + from, 1, MPI_INT, from, REPLY, WORLD, replies + from);
    else if (from > 1) MPI_Send(outbox + from, 1, MPI_INT, from, REPLY, WORLD);
    if (is("shared-request")) latest = replies[from];
  }
  if (is("shared-request")) {
    MPI_Wait(&latest, IGNORE);
    outbox[size - 1] = 0;
  }
  if (immediate) MPI_Waitall(size - 1 - is("shared-request"), replies + 1, MPI_STATUSES_IGNORE);
  else MPI_Send(outbox + 1, 1, MPI_INT, 1, REPLY, WORLD);
  if (is("straggler") || is("answered-straggler")) {
    MPI_Recv(0, 0, MPI_INT, size - 1, SIGNAL, WORLD, IGNORE);
    MPI_Recv(outbox, 1, MPI_INT, size - 1, DATA, WORLD, IGNORE);
  }
}

static void worker(void) {
  int value, late = 0;
  MPI_Request request;
  MPI_Isend(&rank, 1, MPI_INT, 0, DATA, WORLD, &request);
  if (is("chained-replies") && rank == 3) MPI_Recv(0, 0, MPI_INT, 2, SIGNAL, WORLD, IGNORE);
  if (is("logger") && rank == 1) {
    MPI_Recv(&value, 1, MPI_INT, 0, SIGNAL, WORLD, IGNORE);
    MPI_Recv(&value, 1, MPI_INT, 0, SIGNAL, WORLD, IGNORE);
    assert(value == 5);
  }
  MPI_Request reply;
  MPI_Irecv(&value, 1, MPI_INT, 0, REPLY, WORLD, &reply);
  if (!is("straggler")) MPI_Wait(&reply, IGNORE);
  if (is("chained-replies") && rank == 2) MPI_Send(0, 0, MPI_INT, 3, SIGNAL, WORLD);
  if ((is("straggler") || is("answered-straggler")) && rank == size - 1) {
    // The second of these can reach the loop only if the first is buffered.
    MPI_Send(0, 0, MPI_INT, 0, SIGNAL, WORLD);
    MPI_Send(&late, 1, MPI_INT, 0, DATA, WORLD);
  }
  MPI_Wait(&reply, IGNORE);
  MPI_Wait(&request, IGNORE);
  assert(value == rank);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  name = argv[1];
  if (rank == 0) root();
  else worker();
  MPI_Finalize();
  return 0;
}
