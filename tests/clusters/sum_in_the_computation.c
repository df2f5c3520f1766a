// A sum that nothing decides on is varied after all if much is computed from it, which costs less.
// check: -n 3 -DCELLS=100 => verified restarts=0 says=not.get\n.=.searched
// check: -n 3 -DCELLS=20000 => verified says=varied:.sums
#include <mpi.h>
#include <stdio.h>

static double cells[CELLS];

int main(int argc, char **argv) {
  int rank;
  double parts[3] = {0.1, 0.2, 0.3}, sum;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (int step = 0; step < 4; step++) {
    MPI_Allreduce(&parts[rank], &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    for (int i = 0; i < CELLS; i++) cells[i] += sum;
  }
  printf("%f\n", cells[0]);
  MPI_Finalize();
  return 0;
}
