// Assertions and hints are promises, and some arguments suit only some libraries.
// check: -n 2 --deny warnings -- 0 => verified
// check: -n 2 --deny warnings --engine symbolic -- 0 => verified
// check: -n 2 -- 1 => violation rma-epoch
// check: -n 2 -- 2 => violation rma-epoch
// check: -n 2 -- 3 => verified non-portable
// check: -n 2 -- 4 => verified non-portable
// check: -n 2 -- 5 => verified non-portable
// check: -n 2 -- 6 => verified non-portable
// check: -n 2 -- 7 => verified non-portable
// check: -n 2 -- 8 => verified non-portable
// check: -n 2 -- 9 => verified non-portable
// check: -n 2 -- 10 => verified non-portable
// check: -n 2 -- 11 => verified non-portable
// check: -n 2 -- 12 => verified non-portable
// check: -n 2 -- 13 => violation invalid-argument
#include <stdlib.h>

#include "window.h"

static int fault, value, result;

static void post_and_start(void) {
  MPI_Group peer = only(1 - rank);
  for (int round = 0; round < 2; round++) {
    int post = fault == 3 ? 0 : MPI_MODE_NOCHECK, start = fault == 1 ? 0 : MPI_MODE_NOCHECK;
    if (rank == 0) MPI_Win_post(peer, round == 0 ? post | MPI_MODE_NOPUT : 0, win);
    if (fault != 2) MPI_Barrier(WORLD);
    if (rank == 0) MPI_Win_wait(win);
    if (rank == 0) continue;
    MPI_Win_start(peer, round == 0 ? start : 0, win); //~ rma-epoch
    if (round == 1 || fault == 4) MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
    else MPI_Get(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
    MPI_Win_complete(win);
  }
  MPI_Group_free(&peer);
  MPI_Barrier(WORLD);
}

static void hints(void) {
  MPI_Info info;
  MPI_Win other;
  int *base, unit = fault == 8 ? 1 + rank : 1;
  MPI_Info_create(&info);
  MPI_Info_set(info, "no_locks", fault == 5 ? "true" : "false");
  MPI_Info_set(info, "same_size", "true");
  MPI_Info_set(info, "same_disp_unit", "true");
  MPI_Win_allocate(fault == 7 ? 4 * rank : 4, unit, info, WORLD, &base, &other);
  MPI_Info_set(info, "no_locks", "true");
  if (fault == 6) MPI_Win_set_info(other, info);
  MPI_Win_lock_all(0, other);
  MPI_Win_unlock_all(other);
  MPI_Win_free(&other);
  MPI_Info_free(&info);
}

static void arguments(void) {
  MPI_Datatype copy, letter = fault == 12 ? MPI_WCHAR : MPI_INT;
  MPI_Type_dup(MPI_INT, &copy);
  if (fault == 9) MPI_Win_lock(MPI_LOCK_SHARED, MPI_PROC_NULL, 0, win);
  MPI_Win_lock_all(0, win);
  MPI_Put(fault == 10 ? NULL : &value, 1, MPI_INT, MPI_PROC_NULL, -(fault == 13), 1, MPI_INT, win);
  MPI_Fetch_and_op(&value, &result, fault == 11 ? copy : MPI_INT, 1 - rank, 1, MPI_SUM, win);
  MPI_Accumulate(&value, 1, letter, 1 - rank, 2, 1, letter, MPI_MAX, win);
  MPI_Win_unlock_all(win);
  MPI_Type_free(&copy);
}

int main(int argc, char **argv) {
  fault = atoi(argv[1]);
  begin();
  post_and_start();
  hints();
  arguments();
  return end();
}
