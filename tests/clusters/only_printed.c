// Times, names, process numbers and sums that are only printed cost no second search.
// check: -n 4 => verified restarts=0 says=not.get\n.=.searched
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  char name[MPI_MAX_PROCESSOR_NAME];
  int length;
  double start = MPI_Wtime(), parts[4] = {0.1, 0.2, 0.3, 0.6}, sum, one = 1, count;
  MPI_Get_processor_name(name, &length);
  MPI_Allreduce(&parts[rank], &sum, 1, MPI_DOUBLE, MPI_SUM, WORLD);
  // Every order gives this sum exactly, so deciding on it uses nothing.
  MPI_Allreduce(&one, &count, 1, MPI_DOUBLE, MPI_SUM, WORLD);
  assert(count == size);
  printf("%s %d %d: %f after %f\n", name, length, getpid(), sum, MPI_Wtime() - start);
  MPI_Finalize();
  return 0;
}
