// What is printed depends on the matches. Neither merged states nor symmetry may hide that.
// check: -n 4 -DCASE=1 --against self => violation different-output
// check: -n 4 -DCASE=1 --against self --no-reduction threshold => violation different-output
// check: -n 4 -DCASE=1 --against self --engine symbolic => violation different-output
// check: -n 4 -DCASE=2 --against self => violation different-output
// check: -n 4 -DCASE=2 --against self --no-reduction threshold => violation different-output
// check: -n 4 -DCASE=2 --against self --engine symbolic => violation different-output
// check: -n 4 -DCASE=3 --against self => violation different-output
// check: -n 4 -DCASE=3 --against self --no-reduction threshold => violation different-output
// check: -n 4 -DCASE=3 --against self --engine symbolic => violation different-output
// check: -n 4 -DCASE=4 --against self => violation different-output
// check: -n 4 -DCASE=4 --against self --no-reduction threshold => violation different-output
// check: -n 4 -DCASE=4 --against self --engine symbolic => violation different-output
// check: -n 4 -DCASE=5 --against self => verified says=compared:.3.values
#include "frame.h"

static void run(int argc, char **argv) {
  int value = rank, slots[4] = {0};
  MPI_Status status;
  for (int i = 1; size == 1 && i < 4; i++) printf("%d\n", i);
  if (rank > 0) {
    MPI_Send(&value, 1, MPI_INT, 0, 0, WORLD);
    if (CASE == 3) MPI_Recv(&value, 1, MPI_INT, 0, 0, WORLD, IGNORE);
    if (CASE == 3) printf("%d\n", value);
  }
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
    if (CASE == 1) printf("%d\n", value);
    if (CASE == 2) printf("%d\n", status.MPI_SOURCE);
    if (CASE == 3) MPI_Send(&i, 1, MPI_INT, status.MPI_SOURCE, 0, WORLD);
    slots[CASE == 4 ? i : status.MPI_SOURCE] = value;
  }
  for (int i = 1; CASE >= 4 && rank == 0 && i < size; i++) printf("%d\n", slots[i]);
}
