// Every collective, blocking and then non-blocking.
// check: -n 3 --deny warnings => verified
// check: -n 3 --deny warnings --buffering infinite --engine symbolic => verified
// mpich: -n 3
#include <assert.h>
#include <mpi.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
// Runs a collective in the form under test, after spoiling its result.
#define RUN(blocking, immediate, ...) \
  memset(got, 0, sizeof got); \
  if (waits) blocking(__VA_ARGS__, WORLD); \
  else immediate(__VA_ARGS__, WORLD, &request), MPI_Wait(&request, MPI_STATUS_IGNORE)
#define GOT(a, b, c) assert(got[0] == (a) && got[1] == (b) && got[2] == (c))

static int rank, waits, got[3];
static int ones[3] = {1, 1, 1}, forward[3] = {0, 1, 2}, backward[3] = {2, 1, 0};
static MPI_Request request;

static void movement(void) {
  int mine[3] = {10 * rank, 10 * rank + 1, 10 * rank + 2}, bytes[3] = {8, 4, 0}, root = rank == 1;
  MPI_Datatype types[3] = {MPI_INT, MPI_INT, MPI_INT};
  RUN(MPI_Bcast, MPI_Ibcast, root ? mine : got, 3, MPI_INT, 1);
  if (!root) GOT(10, 11, 12);
  RUN(MPI_Gather, MPI_Igather, mine, 1, MPI_INT, got, 1, MPI_INT, 1);
  GOT(0, 10 * root, 20 * root);
  RUN(MPI_Gatherv, MPI_Igatherv, mine, 1, MPI_INT, got, ones, backward, MPI_INT, 1);
  GOT(20 * root, 10 * root, 0);
  RUN(MPI_Scatter, MPI_Iscatter, mine, 1, MPI_INT, got, 1, MPI_INT, 1);
  GOT(10 + rank, 0, 0);
  RUN(MPI_Scatterv, MPI_Iscatterv, mine, ones, backward, MPI_INT, got, 1, MPI_INT, 1);
  GOT(12 - rank, 0, 0);
  RUN(MPI_Allgather, MPI_Iallgather, mine, 1, MPI_INT, got, 1, MPI_INT);
  GOT(0, 10, 20);
  RUN(MPI_Allgatherv, MPI_Iallgatherv, mine, 1, MPI_INT, got, ones, backward, MPI_INT);
  GOT(20, 10, 0);
  RUN(MPI_Alltoall, MPI_Ialltoall, mine, 1, MPI_INT, got, 1, MPI_INT);
  GOT(rank, 10 + rank, 20 + rank);
  RUN(MPI_Alltoallv, MPI_Ialltoallv, mine, ones, backward, MPI_INT, got, ones, forward, MPI_INT);
  GOT(2 - rank, 12 - rank, 22 - rank);
  RUN(MPI_Alltoallw, MPI_Ialltoallw, mine, ones, bytes, types, got, ones, bytes, types);
  GOT(22 - rank, 12 - rank, 2 - rank);
}

// Writes one number's digits after the other's, which does not commute.
static void append(void *in, void *inout, int *length, MPI_Datatype *type) {
  assert(*type == MPI_INT);
  for (int i = 0, *a = in, *b = inout; i < *length; i++) {
    int shifted = a[i];
    for (int rest = b[i]; rest > 0; rest /= 10) shifted *= 10;
    b[i] += shifted;
  }
}

static void reductions(void) {
  int mine[3] = {rank + 1, rank + 4, rank + 7}, counts[3] = {2, 0, 1}, commutes;
  MPI_Op op;
  MPI_Op_create(append, 0, &op);
  MPI_Op_commutative(op, &commutes);
  assert(!commutes);
  RUN(MPI_Reduce, MPI_Ireduce, mine, got, 3, MPI_INT, MPI_PROD, 2);
  if (rank == 2) GOT(6, 120, 504);
  RUN(MPI_Allreduce, MPI_Iallreduce, mine, got, 3, MPI_INT, op);
  GOT(123, 456, 789);
  RUN(MPI_Scan, MPI_Iscan, mine, got, 1, MPI_INT, op);
  GOT(rank == 0 ? 1 : rank == 1 ? 12 : 123, 0, 0);
  RUN(MPI_Exscan, MPI_Iexscan, mine, got, 1, MPI_INT, MPI_BXOR);
  if (rank > 0) GOT(rank == 1 ? 1 : 3, 0, 0);
  RUN(MPI_Reduce_scatter, MPI_Ireduce_scatter, mine, got, counts, MPI_INT, MPI_SUM);
  GOT(rank == 0 ? 6 : rank == 2 ? 24 : 0, rank == 0 ? 15 : 0, 0);
  RUN(MPI_Reduce_scatter_block, MPI_Ireduce_scatter_block, mine, got, 1, MPI_INT, MPI_MAX);
  GOT(3 + 3 * rank, 0, 0);
  MPI_Reduce_local(ones, got, 1, MPI_INT, op);
  GOT(13 + 3 * rank, 0, 0);
  MPI_Op_free(&op);
  assert(op == MPI_OP_NULL);
}

static void in_place(void) {
  struct { double value; int index; } best = {rank == 0 ? 2.5 : -1.5, rank};
  MPI_Count counts[3] = {1, 1, 1};
  MPI_Aint places[3] = {2, 1, 0};
  MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MINLOC, WORLD);
  assert(best.value == -1.5 && best.index == 1);
  got[2 - rank] = rank;
  MPI_Allgatherv_c(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, got, counts, places, MPI_INT, WORLD);
  GOT(2, 1, 0);
  MPI_Alltoall(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, got, 1, MPI_INT, WORLD);
  GOT(2 - rank, 2 - rank, 2 - rank);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  for (waits = 0; waits < 2; waits++) {
    movement();
    reductions();
  }
  in_place();
  MPI_Ibarrier(WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return MPI_Finalize();
}
