// Signedness counts where an operation compares a value whose top bit is set.
// check: -n 2 --deny warnings -- 0 -1 => verified
// check: -n 2 --deny warnings -- 1 1 => verified
// check: -n 2 -- 1 -1 => violation type-mismatch
// check: -n 2 -- 1 sym:-1..5 => violation type-mismatch
// check: -n 2 -- 2 -1 => violation type-mismatch
// check: -n 2 -- 3 -1 => violation type-mismatch
// check: -n 2 -- 4 -1 => violation type-mismatch
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int sort = atoi(argv[1]), number = atoi(argv[2]), result = 0;
  unsigned long *sizes = calloc(2, sizeof *sizes);
  struct { unsigned value; int index; } pair = {number, 0};
  MPI_Win window;
  sizes[1] = number;
  MPI_Allreduce(&number, &result, 1, MPI_UNSIGNED, MPI_SUM, WORLD);
  if (sort == 1) MPI_Scan(&number, &result, 1, MPI_UNSIGNED, MPI_MIN, WORLD);       //~ type-mismatch
  if (sort == 2) MPI_Allreduce(MPI_IN_PLACE, sizes, 2, MPI_LONG, MPI_MAX, WORLD);   //~ type-mismatch
  if (sort == 3) MPI_Allreduce(MPI_IN_PLACE, &pair, 1, MPI_2INT, MPI_MAXLOC, WORLD); //~ type-mismatch
  MPI_Win_create(&result, sizeof result, 1, MPI_INFO_NULL, WORLD, &window);
  MPI_Win_fence(0, window);
  MPI_Op op = sort == 4 ? MPI_MAX : MPI_SUM;
  MPI_Accumulate(&number, 1, MPI_UNSIGNED, 0, 0, 1, MPI_UNSIGNED, op, window); //~ type-mismatch
  MPI_Win_fence(0, window);
  MPI_Win_free(&window);
  MPI_Finalize();
}
