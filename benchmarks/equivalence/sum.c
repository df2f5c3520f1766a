// A sum of 1,000 numbers, whose parts rank 0 takes in any order. FAULT leaves out the remainder.
// check: -n 32 --against serial/sum.c --symbolic-floats numbers.txt => verified
// check: -n 32 -DFAULT --against serial/sum.c --symbolic-floats numbers.txt => violation different-output
#include <mpi.h>

#include "numbers.h"

#define WORLD MPI_COMM_WORLD

enum { N = 1000 };

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  double x[N], total = 0, part;
  read_numbers(x, N);
#ifdef FAULT
  for (int i = N / size * rank; i < N / size * (rank + 1); i++) total += x[i];
#else
  for (int i = N * rank / size; i < N * (rank + 1) / size; i++) total += x[i];
#endif
  if (rank > 0) MPI_Send(&total, 1, MPI_DOUBLE, 0, 0, WORLD);
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(&part, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    total += part;
  }
  if (rank == 0) printf("%f\n", total);
  MPI_Finalize();
  return 0;
}
