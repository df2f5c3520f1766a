// Each rank gives the length of its own host's name as the count for all.
// check: -n 2 => violation says=depends.on.`nodes`
// check: -n 2 --fixed all => verified
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  char name[MPI_MAX_PROCESSOR_NAME], all[2 * MPI_MAX_PROCESSOR_NAME];
  int length;
  MPI_Get_processor_name(name, &length);
  MPI_Gather(name, length, MPI_CHAR, all, length, MPI_CHAR, 0, WORLD);
  MPI_Finalize();
  return 0;
}
