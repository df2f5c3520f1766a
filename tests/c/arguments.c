// An unchanged program whose argument is symbolic. It hangs when the rows do not divide evenly.
// check: -n 3 -- 6 => verified
// check: -n 3 -- sym:1..9 => violation deadlock
// check: -n 1 -- sym:1..9 => verified
// snapshot
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int rows = atoi(argv[1]), row = 0;
  if (rank > 0)
    for (int i = 0; i < rows / size; i++) MPI_Send(&i, 1, MPI_INT, 0, 0, WORLD);
  else
    for (int i = rows / size; i < rows && size > 1; i++)
      MPI_Recv(&row, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE); //~ deadlock
  MPI_Finalize();
  return 0;
}
