// The first example of the MPI-SV paper. With infinite buffering it hangs on one input in 256, and
// then only if rank 3's message arrives first. Unbuffered, a send that nobody receives hangs too.
// check: -n 4 => violation deadlock
#include <mpi.h>
#include <mpisv.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, a = 0, b = 0;
  MPI_Request req;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 1) {
    char x;
    mpisv_symbolic(&x, sizeof x, "x");
    if (x != 'a')
      MPI_Recv(&a, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
    else
      MPI_Irecv(&a, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &req);
    MPI_Recv(&b, 1, MPI_INT, 3, 0, WORLD, MPI_STATUS_IGNORE);
  } else {
    MPI_Send(&rank, 1, MPI_INT, 1, 0, WORLD);
  }
  MPI_Finalize();
  return 0;
}
