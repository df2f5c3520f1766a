// Workers that behave alike stand for each other. One that differs, however late, does not.
// check: -n 24 -DODD=0 => verified states<=5000
// check: -n 10 -DODD=7 --no-reduction random-runs => violation assertion
#include <assert.h>
#include <mpi.h>

enum { WORK, STOP, JOBS = 30 };

int main(int argc, char **argv) {
  int rank, size, job = 0, result;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  for (; rank == 0 && job < size - 1; job++) MPI_Send(&job, 1, MPI_INT, job + 1, WORK, MPI_COMM_WORLD);
  for (int done = 0; rank == 0 && done < JOBS; done++, job++) {
    MPI_Recv(&result, 1, MPI_INT, MPI_ANY_SOURCE, WORK, MPI_COMM_WORLD, &status);
    assert(done > 0 || status.MPI_SOURCE != ODD); //~ assertion
    MPI_Send(&job, 1, MPI_INT, status.MPI_SOURCE, job < JOBS ? WORK : STOP, MPI_COMM_WORLD);
  }
  while (rank > 0) {
    MPI_Recv(&job, 1, MPI_INT, 0, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    if (status.MPI_TAG == STOP) break;
    result = job * rank;
    MPI_Send(&result, 1, MPI_INT, 0, WORK, MPI_COMM_WORLD);
  }
  MPI_Finalize();
  return 0;
}
