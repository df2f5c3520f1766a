// A branch on a message's value that only computes or prints observes nothing. Each FAULT hides in
// one side of such a branch, or in what it leaves behind, and needs rank 2's message to come first.
// check: -n 64 -DFAULT=0 => verified states<=10
// check: -n 4 -DFAULT=0 --no-reduction joins => verified
// check: -n 4 -DFAULT=1 => violation assertion
// check: -n 4 -DFAULT=2 => violation assertion
// check: -n 4 -DFAULT=3 => violation uninitialized-use
// check: -n 4 -DFAULT=4 => violation uninitialized-use
// check: -n 4 -DFAULT=5 => violation uninitialized-use
// check: -n 4 -DFAULT=6 => violation uninitialized-use
// check: -n 4 -DFAULT=7 => violation out-of-bounds
// check: -n 4 -DFAULT=8 --keep-going => violation buffer-race
// check: -n 4 -DFAULT=9 => violation uninitialized-use
#include <assert.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size, in[2], most = 0, first = 0, unset[1], flags[1] = {0};
  MPI_Request pending = MPI_REQUEST_NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank > 0) {
    in[0] = rank;
    if (FAULT != 3 || rank != 2) in[1] = rank;
    MPI_Send(in, FAULT == 4 && rank == 2 ? 1 : 2, MPI_INT, 0, 0, WORLD);
  }
  if (FAULT == 8 && rank == 0) MPI_Irecv(flags, 1, MPI_INT, 0, 1, WORLD, &pending);
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(in, 2, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    if (in[1] > most) most = in[1];
    if (in[0] == size - 1) printf("the last rank came as number %d\n", i);
    if (i > 1) continue;
    if (FAULT == 1 && in[0] == 2) first = 1;
    if ((FAULT == 2 || FAULT == 8) && in[0] == 2) flags[0] = 1;
    if (FAULT == 5 && in[0] != 2) unset[0] = 1;
    if (FAULT == 5 && unset[0] == 1) puts("it is set");
    if (FAULT == 6 && in[0] == 2) {
      if (unset[0] == 1) puts("it is set");
    }
    if (FAULT == 7 && in[0] == 2) flags[i] = 1;
  }
  if (FAULT == 8 && rank == 0) MPI_Send(&first, 1, MPI_INT, 0, 1, WORLD);
  MPI_Wait(&pending, MPI_STATUS_IGNORE);
  if (FAULT == 9) {
    // The second order makes the collective's result opaque, and only the third takes the branch.
    int own[2], all[8];
    MPI_Status status;
    own[0] = rank;
    if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, 2, WORLD);
    for (int i = 1; rank == 0 && i < size; i++) {
      MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 2, WORLD, &status);
      MPI_Send(NULL, 0, MPI_INT, status.MPI_SOURCE, 3, WORLD);
      if (i == 1) own[0] = status.MPI_SOURCE;
    }
    if (rank > 0) MPI_Recv(NULL, 0, MPI_INT, 0, 3, WORLD, &status);
    if (rank > 0 || own[0] != 3) own[1] = 0;
    MPI_Gather(own, 2, MPI_INT, all, 2, MPI_INT, 1, WORLD);
    if (rank == 1 && all[1] > most) most = all[1];
  }
  if (FAULT != 8) assert(!first && !flags[0]);
  printf("%d\n", most);
  MPI_Finalize();
  return 0;
}
