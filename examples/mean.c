// The mean of the first N numbers in samples.txt, as the mean of each rank's mean.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int rank, size, n = atoi(argv[1]), count = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  FILE *file = fopen("samples.txt", "r");
  double sum = 0, sample, mean;
  for (int i = 0; i < n && fscanf(file, "%lf", &sample) == 1; i++)
    if (i % size == rank) sum += sample, count++;
  double share = sum / count / size;
  MPI_Reduce(&share, &mean, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0) printf("The mean is %.3f.\n", mean);
  MPI_Finalize();
  return 0;
}
