// The second wait is on a copy of the first request, whose slot the second request has taken.
// check: -n 1 => violation invalid-argument
#include <mpi.h>

int main(int argc, char **argv) {
  MPI_Request first, second;
  MPI_Init(&argc, &argv);
  MPI_Ibarrier(MPI_COMM_WORLD, &first);
  MPI_Request copy = first;
  MPI_Wait(&first, MPI_STATUS_IGNORE);
  MPI_Ibarrier(MPI_COMM_WORLD, &second);
  MPI_Wait(&copy, MPI_STATUS_IGNORE); //~ invalid-argument
  MPI_Finalize();
  return 0;
}
