// A count that is only printed does not keep states apart. One that is decided on does.
// check: -n 8 -DJOBS=40 -DLIMIT=0 => verified states<=2000
// check: -n 4 -DJOBS=8 -DLIMIT=6 --no-reduction random-runs => violation assertion
// check: -n 4 -DJOBS=8 -DLIMIT=7 => verified
#include <assert.h>
#include <mpi.h>
#include <stdio.h>

enum { WORK, STOP };

int main(int argc, char **argv) {
  int rank, size, job = 0, result, count = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (; rank == 0 && job < size - 1; job++) MPI_Send(&job, 1, MPI_INT, job + 1, WORK, MPI_COMM_WORLD);
  for (int done = 0; rank == 0 && done < JOBS; done++, job++) {
    MPI_Recv(&result, 1, MPI_INT, MPI_ANY_SOURCE, WORK, MPI_COMM_WORLD, &status);
    MPI_Send(&job, 1, MPI_INT, status.MPI_SOURCE, job < JOBS ? WORK : STOP, MPI_COMM_WORLD);
  }
  for (; rank > 0; count++) {
    MPI_Recv(&job, 1, MPI_INT, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    if (status.MPI_TAG == STOP) break;
    MPI_Send(&job, 1, MPI_INT, 0, WORK, MPI_COMM_WORLD);
  }
  printf("rank %d did %d jobs\n", rank, count);
  if (LIMIT) assert(count + 1 <= LIMIT); //~ assertion
  MPI_Finalize();
  return 0;
}
