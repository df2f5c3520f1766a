// Two ranks talk for ever without a choice. That must not hide what the others do.
// check: -n 4 --ltl 'G !send(2,3)' => violation ltl
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, in;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  do {
    MPI_Sendrecv(&rank, 1, MPI_INT, rank ^ 1, 0, &in, 1, MPI_INT, rank ^ 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  } while (rank < 2);
  MPI_Finalize();
  return 0;
}
