// Each fault needs an order that the reference of its phase does not take, and one condition of the
// proof to be seen. Without a fault, the ranks' orders add and do not multiply.
// check: -n 32 => verified states<=2000
// check: -n 3 --no-reduction phases => verified
// check: -n 32 -DCOUNTS => verified states<=4000
// check: -n 4 -DCOUNTS=2 --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DUNREAD_VALUE --no-reduction threshold => verified
// check: -n 3 -DSENT_VALUE --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DKEPT_VALUE --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DKEPT_MESSAGE --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DKEPT_ORDER --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DWAITS --no-reduction threshold,random-runs => violation deadlock
// check: -n 3 -DPOLLS --no-reduction threshold,random-runs => violation deadlock
// check: -n 3 -DNEEDS_BUFFER --no-reduction threshold,random-runs => violation deadlock
// check: -n 3 -DLEFT_IN_QUEUE --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DOTHER_TYPE --no-reduction threshold,random-runs => violation type-mismatch
// check: -n 3 -DBUFFERED --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DNOT_CAUSED --no-reduction threshold,random-runs => violation assertion
// check: -n 3 -DREADY --no-reduction threshold,random-runs => violation call-order
// check: -n 3 -DREADY_AFTER_MATCH --no-reduction threshold,random-runs => violation call-order
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

static int rank, size, in[2], here, statistic;
static MPI_Request requests[4];
static MPI_Status status;

static void send(int value, int to, int tag) { MPI_Send(&value, 1, MPI_INT, to, tag, WORLD); }

static int receive(int from, int tag) {
  int value;
  MPI_Recv(&value, 1, MPI_INT, from, tag, WORLD, MPI_STATUS_IGNORE);
  return value;
}

// Takes a few rounds of the reference, and orders nothing.
static void dawdle(void) {
  for (int i = 0; i < 4; i++) MPI_Iprobe(ANY, 99, WORLD, &here, MPI_STATUS_IGNORE);
}

// Rank 0 hears from ranks 1 and 2, and learns which was first. All others get 1.
static int race(void) {
  if (rank != 0) return send(rank, 0, 0), 1;
  int first = receive(ANY, 0);
  receive(ANY, 0);
  return first;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
#if defined SENT_VALUE || defined KEPT_VALUE || defined KEPT_MESSAGE || defined UNREAD_VALUE
  if (rank == 1) MPI_Irecv(in, 1, MPI_INT, 0, 1, WORLD, requests);
  int first = race();
  if (rank == 0) send(first, 1, 1);
#ifdef KEPT_MESSAGE
  MPI_Barrier(WORLD);
#endif
  if (rank == 1) MPI_Wait(requests, MPI_STATUS_IGNORE);
#ifdef KEPT_VALUE
  MPI_Barrier(WORLD);
#endif
#ifndef UNREAD_VALUE
  assert(rank != 1 || in[0] == 1);
#endif
#elif defined KEPT_ORDER
  int first = race();
  MPI_Barrier(WORLD);
  assert(first == 1);
#elif defined WAITS || defined POLLS || defined NEEDS_BUFFER
  int swapped = race() != 1;
#ifdef NEEDS_BUFFER
  if (rank == 0) send(0, 1, swapped ? 2 : 1), send(0, 1, swapped ? 1 : 2);
  if (rank == 1) receive(0, 1), receive(0, 2);
#else
#ifdef POLLS
  for (int found = 0; swapped && !found;) MPI_Iprobe(1, 2, WORLD, &found, MPI_STATUS_IGNORE);
#else
  if (swapped) MPI_Probe(1, 2, WORLD, MPI_STATUS_IGNORE);
#endif
  if (rank == 0) send(0, 1, 1), receive(1, 2);
  if (rank == 1) receive(0, 1), send(0, 0, 2);
#endif
#elif defined LEFT_IN_QUEUE
  for (int first = race(), turn = 0; rank == 0 && turn < 2; turn++) {
    MPI_Isend(&rank, 1, MPI_INT, 1, turn ? 3 - first : first, WORLD, requests);
    MPI_Request_free(requests);
  }
  MPI_Barrier(WORLD);
  for (int tag = 1; rank == 1 && tag <= 2; tag++) {
    MPI_Recv(in, 1, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status);
    assert(status.MPI_TAG == tag);
  }
#elif defined OTHER_TYPE
  float number = 0;
  if (rank == 0) receive(ANY, 0), MPI_Recv(&number, 1, MPI_FLOAT, ANY, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank == 1) send(0, 0, 0);
  if (rank == 2) MPI_Send(&number, 1, MPI_FLOAT, 0, 0, WORLD);
#elif defined BUFFERED
  if (rank == 2) dawdle(), send(2, 0, 0), send(0, 1, 1);
  if (rank == 1) receive(2, 1), send(1, 0, 0);
  if (rank == 0) assert(race() == 2);
#elif defined NOT_CAUSED
  if (rank == 2) MPI_Irecv(in, 1, MPI_INT, 0, 1, WORLD, requests), dawdle();
  if (rank != 0) send(rank, 0, 0);
  if (rank == 2) MPI_Wait(requests, MPI_STATUS_IGNORE);
  if (rank == 0) assert(receive(ANY, 0) == 1), send(0, 2, 1), receive(ANY, 0);
#elif defined READY || defined READY_AFTER_MATCH
  if (rank == 0) {
    MPI_Irecv(&in[0], 1, MPI_INT, ANY, 0, WORLD, &requests[0]);
    MPI_Irecv(&in[1], 1, MPI_INT, 1, 1, WORLD, &requests[1]);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  } else if (rank == 1) {
#ifdef READY
    dawdle(), MPI_Rsend(&rank, 1, MPI_INT, 0, 1, WORLD), send(0, 0, 0);
#else
    dawdle(), MPI_Ssend(&rank, 1, MPI_INT, 0, 0, WORLD), MPI_Rsend(&rank, 1, MPI_INT, 0, 1, WORLD);
#endif
  }
#else
  // Each rank polls for two neighbours whose names it does not use.
  int sum = 0;
  for (int i = 0; i < 2; i++)
    MPI_Isend(&rank, 1, MPI_INT, (rank + 1 + i) % size, 0, WORLD, &requests[i]);
  for (int count = 0; count < 2; count += here) {
    MPI_Iprobe(ANY, 0, WORLD, &here, &status);
    if (here) sum += receive(status.MPI_SOURCE, 0);
#ifdef COUNTS
    if (here && count == 0 && status.MPI_SOURCE == (rank + size - 1) % size) statistic++;
#endif
  }
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  assert(sum == (rank + size - 1) % size + (rank + size - 2) % size);
#ifdef COUNTS
  // A statistic that the order changes outlasts every phase.
  for (int i = 0; i < 40; i++) MPI_Barrier(WORLD);
  if (COUNTS == 2) assert(rank != 3 || statistic == 0);
#endif
#endif
  MPI_Finalize();
  return 0;
}
