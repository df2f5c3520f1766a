// A run that goes round a cycle of states with no way out is a livelock. With a way out it is none.
// check: -n 3 -DGO_ON=1 => violation livelock
// check: -n 3 '-DGO_ON=mpisv_range(0,1,"go")' => verified
#include <mpi.h>
#include <mpisv.h>

int main(int argc, char **argv) {
  int rank, go = 1, value;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  while (go) {
    if (rank > 0) MPI_Send(&go, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
    for (int i = 0; i < 2 && rank == 0; i++)
      MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (rank == 0 && !(GO_ON)) go = 0;
    MPI_Bcast(&go, 1, MPI_INT, 0, MPI_COMM_WORLD);
  }
  MPI_Finalize();
  return 0;
}
