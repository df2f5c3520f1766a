// Fan-ins and symmetry while a window exists.
// check: -n 64 -DCASE=0 => verified states<=200
// check: -n 12 -DCASE=1 => verified states<=3000
// Each of these fails only if rank 2 comes before rank 1.
// check: -n 3 -DCASE=2 => violation rma-race
// check: -n 3 -DCASE=3 => violation rma-race
// check: -n 3 -DCASE=4 --no-reduction threshold,random-runs => violation assertion
#include "../rma/window.h"

enum { NOTICES, FARM, LEFT_FOR_LATER, ANSWERED, USED_AGAIN };
#define ANY MPI_ANY_SOURCE

static void put(int target, int cell) {
  MPI_Put(&rank, 1, MPI_INT, target, cell, 1, MPI_INT, win);
  MPI_Win_flush(target, win);
}

// Every rank puts, and tells rank 0, which hears all of them before it reads.
static void notices(void) {
  if (rank > 0 && rank < CELLS) put(0, rank);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank == 0) assert(cells[1] == 1 && cells[CELLS - 1] == CELLS - 1);
}

// Rank 0 has matched both notices, but has heard only of the second.
static void left_for_later(void) {
  MPI_Request requests[2];
  if (rank == 2) put(0, 2);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
  if (rank > 0) return;
  for (int i = 0; i < 2; i++) MPI_Irecv(NULL, 0, MPI_INT, ANY, 0, WORLD, &requests[i]);
  MPI_Wait(&requests[1], MPI_STATUS_IGNORE);
  volatile int seen = cells[2];
  MPI_Wait(&requests[0], MPI_STATUS_IGNORE);
}

// If rank 2 is the second to be received, it learns of rank 1's put from rank 0.
static void answered(void) {
  if (rank == 1) put(2, 1);
  if (rank > 0) MPI_Ssend(NULL, 0, MPI_INT, 0, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, MPI_STATUS_IGNORE);
  volatile int seen = rank == 2 ? cells[1] : 0;
}

// Gives whether this rank has had the first job.
static int farm(int jobs) {
  MPI_Status status;
  int first = 0;
  for (int i = 0; rank == 0 && i < jobs + size - 1; i++) {
    MPI_Recv(NULL, 0, MPI_INT, ANY, 0, WORLD, &status);
    MPI_Send(NULL, 0, MPI_INT, status.MPI_SOURCE, i >= jobs ? 0 : i == 0 ? 1 : 2, WORLD);
  }
  for (status.MPI_TAG = 1; rank > 0 && status.MPI_TAG != 0; first |= status.MPI_TAG == 1) {
    MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
    MPI_Recv(NULL, 0, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status);
  }
  return first;
}

int main(void) {
  begin();
  if (CASE == FARM) {
    farm(30);
  } else if (CASE == USED_AGAIN) {
    // The workers look alike, but leave their own numbers in the window.
    int first = farm(1);
    MPI_Win_fence(0, win);
    if (first) MPI_Put(&rank, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
    MPI_Win_fence(0, win);
    assert(cells[0] != 2); //~ assertion
  } else {
    MPI_Win_lock_all(0, win);
    if (CASE == NOTICES) notices();
    if (CASE == LEFT_FOR_LATER) left_for_later();
    if (CASE == ANSWERED) answered();
    MPI_Win_unlock_all(win);
  }
  return end();
}
