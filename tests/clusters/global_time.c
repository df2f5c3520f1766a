// Times of different ranks compare only if the library says so.
// check: -n 2 -DASK=0 => violation assertion says=depends.on.`clocks`
// check: -n 2 -DASK=1 => verified says=MPI_WTIME_IS_GLOBAL
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int *global, found;
  MPI_Comm_get_attr(WORLD, MPI_WTIME_IS_GLOBAL, &global, &found);
  double sent = MPI_Wtime();
  MPI_Bcast(&sent, 1, MPI_DOUBLE, 0, WORLD);
  if (!ASK || (found && *global)) assert(MPI_Wtime() >= sent); //~ assertion
  MPI_Finalize();
  return 0;
}
