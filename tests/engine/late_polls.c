// The symbolic engine does not try every order of polls that say "not yet".
// check: -n 6 --engine symbolic => verified paths<=300
// check: -n 2 --engine symbolic -DSENT => violation assertion
#include <assert.h>
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, first, second;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &first, MPI_STATUS_IGNORE);
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &second, MPI_STATUS_IGNORE);
#ifdef SENT
  if (rank == 1) MPI_Send(&rank, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  assert(first || !second); //~ assertion
  if (rank == 0) MPI_Recv(&rank, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
#endif
  MPI_Finalize();
  return 0;
}
