// One rank's fault is reported although another never gets to a call.
// check: -n 2 => violation null-dereference
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, *nothing = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (volatile int spin = 1; rank == 0 && spin;) continue;
  *nothing = 1; //~ null-dereference
}
