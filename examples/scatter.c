// Rank 0 deals out n numbers and collects their sum. The shares are rounded up, so unless the
// ranks divide n, the last share reaches past the array.
// check: -n 4 -- 8 => verified
// check: -n 4 -- sym:1..16 => violation out-of-bounds
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int n = argc > 1 ? atoi(argv[1]) : 8;
  int share = (n + size - 1) / size;

  int *all = malloc(n * sizeof *all), *mine = malloc(share * sizeof *mine);
  for (int i = 0; i < n; i++) all[i] = i;
  MPI_Scatter(all, share, MPI_INT, mine, share, MPI_INT, 0, MPI_COMM_WORLD);
  int part = 0, sum = 0;
  for (int i = 0; i < share; i++) part += mine[i];
  MPI_Reduce(&part, &sum, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0) printf("the sum is %d\n", sum);

  free(all);
  free(mine);
  MPI_Finalize();
  return 0;
}
