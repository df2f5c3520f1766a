// The events that a formula cannot see keep their reductions.
// check: -n 7 --ltl 'G(send(1,0) -> F recv(0,1))' => verified states<=600
// check: -n 12 --ltl '!recv(0,11) U recv(0,1)' => violation ltl states<=100
// check: -n 12 --ltl '!recv(0,1) U send(1,0)' => verified states<=100
// check: -n 4 --ltl 'G(recv(0,1) -> F recv(0,2))' => violation ltl
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, size, data = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (rank > 0) MPI_Send(&data, 1, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int i = 1; rank == 0 && i < size; i++)
    MPI_Recv(&data, 1, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Finalize();
  return 0;
}
