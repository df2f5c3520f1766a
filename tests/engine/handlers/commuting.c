// Rank 0 takes one message from each other rank, in every way that there is to do so. Its handlers
// commute, so one order stands for all.
// check: -n 40 -- recv => verified states<=40
// check: -n 40 -- callee => verified states<=40
// check: -n 40 -- probe => verified states<=40
// check: -n 40 -- iprobe => verified states<=40
// check: -n 40 -- mprobe => verified states<=40
// check: -n 40 -- waitany => verified states<=40
// check: -n 40 -- testany => verified states<=40
// check: -n 40 -- recv send => verified states<=40
// check: -n 40 -- probe isend => verified states<=40
// check: -n 40 -- waitany send => verified states<=40
// check: -n 5 --no-reduction handlers -- probe isend => verified
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD
#define ANY MPI_ANY_SOURCE

enum { MOST = 64 };

struct tally {
  int left, sum, least, *copies[MOST], replies[MOST];
  unsigned long seen;
  double most, printed;
  char any_odd;
  MPI_Request sent[MOST];
};

static const char *style, *reply;

static int is(const char *name) { return strcmp(style, name) == 0; }

static void handle(struct tally *tally, int from, int value) {
  int *scratch = malloc(from * sizeof *scratch);
  scratch[from - 1] = value;
  tally->copies[from] = malloc(sizeof value);
  *tally->copies[from] = scratch[from - 1];
  free(scratch);
  tally->sum += value;
  tally->seen |= 1UL << from;
  tally->least = value < tally->least ? value : tally->least;
  tally->printed += 1.0 / from;
  if (value / 2.0 > tally->most) tally->most = value / 2.0;
  if (value % 2) tally->any_odd = 1;
  tally->replies[from] = -value;
  if (*reply == 's') MPI_Send(&tally->replies[from], 1, MPI_INT, from, 1, WORLD);
  if (*reply == 'i') MPI_Isend(&tally->replies[from], 1, MPI_INT, from, 1, WORLD, &tally->sent[from]);
  tally->left--;
}

static int receive(int *value) {
  MPI_Status status;
  MPI_Recv(value, 1, MPI_INT, ANY, 0, WORLD, &status);
  return status.MPI_SOURCE;
}

static void drain(struct tally *tally, int size) {
  int inbox[MOST];
  MPI_Request requests[MOST];
  for (int from = 1; from < size && (is("waitany") || is("testany")); from++)
    MPI_Irecv(&inbox[from], 1, MPI_INT, from, 0, WORLD, &requests[from - 1]);
  while (tally->left > 0) {
    MPI_Status status;
    MPI_Message message;
    int value, which, flag = 0;
    if (is("recv")) MPI_Recv(&value, 1, MPI_INT, ANY, 0, WORLD, &status);
    if (is("callee")) status.MPI_SOURCE = receive(&value);
    if (is("probe")) MPI_Probe(ANY, 0, WORLD, &status);
    while (is("iprobe") && !flag) MPI_Iprobe(ANY, 0, WORLD, &flag, &status);
    if (is("probe") || is("iprobe")) MPI_Recv(&value, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD, &status);
    if (is("mprobe")) MPI_Mprobe(ANY, 0, WORLD, &message, &status);
    if (is("mprobe")) MPI_Mrecv(&value, 1, MPI_INT, &message, &status);
    if (is("waitany")) MPI_Waitany(size - 1, requests, &which, &status);
    while (is("testany") && !flag) MPI_Testany(size - 1, requests, &which, &flag, &status);
    if (is("waitany") || is("testany")) value = inbox[which + 1];
    handle(tally, status.MPI_SOURCE, value);
  }
}

int main(int argc, char **argv) {
  int rank, size, value;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  style = argv[1], reply = argc > 2 ? argv[2] : "";
  if (rank > 0) {
    MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
    if (*reply) MPI_Recv(&value, 1, MPI_INT, 0, 1, WORLD, MPI_STATUS_IGNORE);
    assert(!*reply || value == -rank);
  } else {
    struct tally tally = {.left = size - 1, .least = size};
    drain(&tally, size);
    if (*reply == 'i') MPI_Waitall(size - 1, tally.sent + 1, MPI_STATUSES_IGNORE);
    assert(tally.sum == size * (size - 1) / 2 && tally.seen == (1UL << size) - 2);
    assert(tally.least == 1 && tally.most == (size - 1) / 2.0 && tally.any_odd);
    for (int from = 1; from < size; from++) {
      assert(*tally.copies[from] == from);
      free(tally.copies[from]);
    }
    printf("%g\n", tally.printed);
  }
  MPI_Finalize();
  return 0;
}
