// What a proof takes for granted is listed when the program uses it.
// check: -n 2 => verified says=environment.is.empty says=standard.input.holds says=random.numbers says=thread.level says=MPI_Dims_create says=resolution says=round.as says=terminal
#include <assert.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv, char **environment) {
  int rank, provided, sizes[2] = {0};
  unsigned seed = 1;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Dims_create(4, 2, sizes);
  assert(provided == MPI_THREAD_FUNNELED && sizes[0] == 2 && MPI_Wtick() < 1e-6);
  assert(!environment[0] && rand_r(&seed) != 0 && !isatty(1) && cos(rank) <= 1);
  if (rank == 1) assert(getchar() == EOF);
  MPI_Finalize();
  return 0;
}
