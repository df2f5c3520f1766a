// How a run ends decides what it owes. Rank 1 answers unless the macro stops it.
// check: -n 2 --ltl 'F recv(0,1)' => verified
// check: -n 2 -DHANG --ltl 'F recv(0,1)' --keep-going => violation deadlock ltl
// check: -n 2 -DHANG --ltl 'F recv(0,1)' --buffering infinite => verified
// check: -n 2 -DHANG --ltl 'F recv(0,1)' => violation deadlock
// check: -n 2 -DABORT --ltl 'F recv(0,1)' => violation ltl
// check: -n 2 -DEXCLUDE --ltl 'F recv(0,1)' => verified
// check: -n 2 -DUNKNOWN --ltl 'F recv(0,1)' => unknown
// check: -n 2 -DUNKNOWN --ltl 'G !send(0,1)' => violation ltl
// check: -n 2 -DCHAT --ltl 'G(send(1,0,tag=1) -> F recv(0,1,tag=1))' => verified
// check: -n 2 -DCHAT --ltl 'F recv(0,1,tag=0)' => violation ltl
#include <mpi.h>
#include <mpisv.h>

void elsewhere(void);

int main(int argc, char **argv) {
  int rank, data = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    MPI_Send(&data, 1, MPI_INT, 1, 0, MPI_COMM_WORLD);
    do MPI_Recv(&data, 1, MPI_INT, 1, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    while (status.MPI_TAG != 0);
  } else {
#ifndef HANG
    MPI_Recv(&data, 1, MPI_INT, 0, 0, MPI_COMM_WORLD, &status);
#endif
#if defined ABORT
    if (mpisv_range(0, 1, "quit")) MPI_Abort(MPI_COMM_WORLD, 1);
#elif defined EXCLUDE
    if (mpisv_range(0, 1, "quit")) mpisv_assume(0);
#elif defined UNKNOWN
    elsewhere();
#elif defined CHAT
    while (mpisv_range(0, 1, "more")) MPI_Ssend(&data, 1, MPI_INT, 0, 1, MPI_COMM_WORLD);
#endif
    MPI_Send(&data, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
#ifdef HANG
    MPI_Recv(&data, 1, MPI_INT, 0, 0, MPI_COMM_WORLD, &status);
#endif
  }
  MPI_Finalize();
  return 0;
}
