// A total that is only printed keeps its value while the rank waits.
// check: -n 2 -- 3 => verified undefined-arithmetic
// check: -n 2 --deny warnings -- 2 => verified
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
  int total = 0;
  MPI_Init(&argc, &argv);
  for (int step = 0; step < atoi(argv[1]); step++) {
    MPI_Barrier(MPI_COMM_WORLD);
    total += 1000000000; //~ undefined-arithmetic
  }
  printf("%d\n", total);
  MPI_Finalize();
}
