// Only if rank 2's value comes first do the ranks never agree. The rounds and times are only printed.
// check: -n 3 => violation livelock
// check: -n 3 -DMENDED => verified
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int first = 0, second, agreed = 0, rounds = 0;
  double start = MPI_Wtime(), spent = 0;
  if (rank == 0) {
    MPI_Recv(&first, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, IGNORE);
    MPI_Recv(&second, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, IGNORE);
  } else {
    MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
  }
  while (!agreed) {
    int mine = first != 2;
    MPI_Allreduce(&mine, &agreed, 1, MPI_INT, MPI_LAND, WORLD); //~ livelock
    spent = MPI_Wtime() - start;
    printf("round %d after %f s\n", rounds++, spent);
#ifdef MENDED
    first = 0;
#endif
  }
  MPI_Finalize();
  return 0;
}
