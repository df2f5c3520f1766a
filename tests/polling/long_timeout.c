// With nothing else to move, a poll goes on past the bound, to where its loop gives up.
// check: -n 2 => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int flag = 0;
  for (int i = 0; rank == 0 && i < 20000 && !flag; i++) MPI_Iprobe(1, 0, WORLD, &flag, IGNORE);
  assert(rank != 0 || flag); //~ assertion
  MPI_Finalize();
  return 0;
}
