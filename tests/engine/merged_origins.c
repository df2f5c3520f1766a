// Two branches leave a rank in one state but for where its opaque value came from. A decision on
// the value has to reach both receives: only the second can get the 2.
// check: -n 4 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>

#define TAKE(into, tag) MPI_Recv(into, 1, MPI_INT, MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE)

int main(int argc, char **argv) {
  int rank, value = 0, rest = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 1 || rank == 2) MPI_Send(&rank, 1, MPI_INT, 0, rank, MPI_COMM_WORLD);
  if (rank == 0 && mpisv_range(0, 1, "order")) {
    TAKE(&value, 2);
    TAKE(&rest, 1);
  } else if (rank == 0) {
    TAKE(&value, 1);
    TAKE(&rest, 2);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  assert(value != 2); //~ assertion
  MPI_Finalize();
  return 0;
}
