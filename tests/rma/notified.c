// What orders a put before its target's load: only what the standard promises.
// check: -n 2 -DSEND => verified
// check: -n 2 -DPROBE => verified
// check: -n 2 -DSSEND_BACK => verified
// check: -n 2 -DBCAST=1 => verified
// check: -n 2 -DBCAST=0 => violation rma-race
// check: -n 2 -DSEND_BACK => violation rma-race
// check: -n 2 -DSEND -DLOCAL => violation rma-race
// check: -n 2 -DPENDING_RECEIVE => violation rma-race
#include "window.h"

int main(void) {
  begin();
  int value = 7;
  MPI_Request request;
  MPI_Win_lock_all(0, win);
#ifdef PENDING_RECEIVE
  if (rank == 0) MPI_Irecv(cells, 1, MPI_INT, 1, 1, WORLD, &request);
  MPI_Barrier(WORLD);
#endif
  if (rank == 1) {
    MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); //~ rma-race
#ifdef LOCAL
    MPI_Win_flush_local(0, win);
#else
    MPI_Win_flush(0, win);
#endif
  }
#if defined SEND || defined PROBE
  if (rank == 1) MPI_Send(0, 0, MPI_INT, 0, 0, WORLD);
#ifdef PROBE
  if (rank == 0) MPI_Probe(1, 0, WORLD, MPI_STATUS_IGNORE), assert(cells[0] == 7);
#endif
  if (rank == 0) MPI_Recv(0, 0, MPI_INT, 1, 0, WORLD, MPI_STATUS_IGNORE);
#elif defined SSEND_BACK || defined SEND_BACK
  if (rank == 1) MPI_Recv(0, 0, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
#ifdef SSEND_BACK
  if (rank == 0) MPI_Ssend(0, 0, MPI_INT, 1, 0, WORLD);
#else
  if (rank == 0) MPI_Send(0, 0, MPI_INT, 1, 0, WORLD);
#endif
#elif defined BCAST
  MPI_Bcast(&value, 1, MPI_INT, BCAST, WORLD);
#else
  MPI_Barrier(WORLD);
  if (rank == 1) MPI_Send(&value, 1, MPI_INT, 0, 1, WORLD);
  if (rank == 0) MPI_Wait(&request, MPI_STATUS_IGNORE);
#endif
  if (rank == 0) value = cells[0];
  MPI_Win_unlock_all(win);
  MPI_Barrier(WORLD);
  assert(value == 7);
  return end();
}
