// A search that never ends, since each order of one kind of choice gives another hash. argv[1] names
// the kind.
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

#define WORLD MPI_COMM_WORLD
#define ROUNDS 20

static int rank, size;
static unsigned long hash;

static void mix(int value) { hash = (hash ^ value) * 1099511628211 + 1; }

static void wildcards(void) {
  int sender;
  if (rank > 0) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(&sender, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE); // match
    mix(sender);
  }
}

static void requests(void) {
  MPI_Request all[ROUNDS];
  for (int i = 0; i < ROUNDS && rank == 0; i++) MPI_Irecv(NULL, 0, MPI_INT, 1, 1, WORLD, &all[i]);
  for (int i = 0; i < ROUNDS && rank == 1; i++) MPI_Send(NULL, 0, MPI_INT, 0, 1, WORLD);
  for (int i = 0, which; i < ROUNDS && rank == 0; i++) {
    MPI_Waitany(ROUNDS, all, &which, MPI_STATUS_IGNORE); // completion
    mix(which);
  }
}

static void inputs(void) {
  for (int i = 0; i < 3 * ROUNDS && rank == 0; i++) {
    if (mpisv_range(0, 1, "bit")) mix(1); // input
    else mix(2);
  }
}

static void tickets(void) {
  int counter = 0, one = 1, ticket;
  MPI_Win win;
  MPI_Win_create(&counter, sizeof counter, 1, MPI_INFO_NULL, WORLD, &win);
  MPI_Win_lock_all(0, win);
  for (int i = 0; i < ROUNDS && rank < 3; i++) {
    MPI_Fetch_and_op(&one, &ticket, MPI_INT, 0, 0, MPI_SUM, win); // window
    MPI_Win_flush(0, win);
    mix(ticket);
  }
  MPI_Win_unlock_all(win);
  MPI_Win_free(&win);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (*argv[1] == 'm') wildcards();
  if (*argv[1] == 'c') requests();
  if (*argv[1] == 'i') inputs();
  if (*argv[1] == 'w') tickets();
  assert(hash != 12345); // decision
  MPI_Finalize();
  return 0;
}
