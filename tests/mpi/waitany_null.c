// Requests with MPI_PROC_NULL are complete from the start, and may still be returned in any order.
// check: -n 2 -- 0 => violation assertion
// check: -n 2 -- 1 => violation assertion
// check: -n 2 -- 2 => violation assertion
// check: -n 2 --engine symbolic -- 1 => violation assertion
// check: -n 2 --deny warnings -- 3 => verified
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int rank, got[3], first, count, indices[3];
  MPI_Request requests[3];
  MPI_Status statuses[3];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 1) {
    MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
    return MPI_Finalize();
  }
  for (int i = 0; i < 3; i++)
    MPI_Irecv(&got[i], 1, MPI_INT, i == 1 ? 1 : MPI_PROC_NULL, 0, MPI_COMM_WORLD, &requests[i]);
  MPI_Waitany(3, requests, &first, statuses);
  assert(first != atoi(argv[1]));
  for (int left = 2; left > 0; left -= count) {
    MPI_Waitsome(3, requests, &count, indices, statuses);
    for (int i = 0; i < count; i++)
      assert(statuses[i].MPI_SOURCE == (indices[i] == 1 ? 1 : MPI_PROC_NULL));
  }
  assert(got[1] == 1);
  return MPI_Finalize();
}
