// A ring of ready sends, after a barrier or a handshake. In the faulty forms the receive comes too
// late, or another rank's message takes it.
// check: -n 32 -- barrier => verified states<=2000
// check: -n 32 -- handshake => verified states<=2000
// check: -n 32 -- unsynchronised => violation call-order
// check: -n 3 -- stolen => violation call-order
// check: -n 3 --engine symbolic -- stolen => violation call-order
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank, size, value, form = argv[1][0];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int left = (rank + size - 1) % size, right = (rank + 1) % size, thief = form == 's' && rank == 1;
  for (int round = 0; round < (form == 's' ? 1 : 3); round++) {
    MPI_Request request;
    MPI_Irecv(&value, 1, MPI_INT, form == 's' ? MPI_ANY_SOURCE : left, 0, WORLD, &request);
    if (form == 'b' || form == 's') MPI_Barrier(WORLD);
    if (form == 'h') MPI_Sendrecv(0, 0, MPI_INT, left, 1, 0, 0, MPI_INT, right, 1, WORLD, IGNORE);
    MPI_Rsend(&rank, 1, MPI_INT, right, 0, WORLD); //~ call-order
    if (thief) MPI_Send(&rank, 1, MPI_INT, 0, 0, WORLD);
    MPI_Wait(&request, IGNORE);
  }
  if (form == 's' && rank == 0) MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, IGNORE);
  MPI_Finalize();
  return 0;
}
