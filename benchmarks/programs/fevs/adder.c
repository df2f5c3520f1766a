// Adds up an array. Each rank sums one block, and rank 0 collects the sums in any order.
// Fault 1: rank 0 waits for a sum from itself too. Fault 2: the blocks leave out the remainder.
// Fault 3 changes only the result: the first term of the series is left out.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified
// check: -n 4 -DFAULT=1 => violation deadlock
// check: -n 4 -DFAULT=2 => violation assertion
// check: -n 3 -DFAULT=2 => verified
// check: -n 4 --against serial/adder.c => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/adder.c => violation different-output
#include <assert.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

enum { N = 30 };

static long sum(const int *values, int first, int end) {
  long total = 0;
  for (int i = first; i < end; i++) total += values[i];
  return total;
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int values[N];
#if FAULT == 3
  for (int i = 0; i < N; i++) values[i] = (i + 1) * (i + 1) % 17 + 1;
#else
  for (int i = 0; i < N; i++) values[i] = i * i % 17 + 1;
#endif
#if FAULT == 2
  long total = sum(values, N / size * rank, N / size * (rank + 1));
#else
  long total = sum(values, N * rank / size, N * (rank + 1) / size);
#endif
  if (rank > 0) {
    MPI_Send(&total, 1, MPI_LONG, 0, 0, WORLD);
  } else {
#if FAULT == 1
    int parts = size;
#else
    int parts = size - 1;
#endif
    for (long part; parts > 0; parts--) {
      MPI_Recv(&part, 1, MPI_LONG, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE); //~ deadlock
      total += part;
    }
    assert(total == sum(values, 0, N)); //~ assertion
    printf("sum = %ld\n", total);
  }
  MPI_Finalize();
  return 0;
}
