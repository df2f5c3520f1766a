// Two ranks put into alternate cells. They race only if the strides share one.
// check: -n 3 => verified
// check: -n 3 -DSECOND=2 => violation rma-race
// mpich: -n 3
// snapshot
#include "window.h"

#ifndef SECOND
#define SECOND 1
#endif

int main(void) {
  begin();
  MPI_Datatype alternate;
  MPI_Type_vector(3, 1, 2, MPI_INT, &alternate);
  MPI_Type_commit(&alternate);
  int data[3] = {rank, 10 * rank, 100 * rank};
  MPI_Win_fence(0, win);
  if (rank == 1) MPI_Put(data, 3, MPI_INT, 0, 0, 1, alternate, win);
  if (rank == 2) MPI_Put(data, 3, MPI_INT, 0, SECOND, 1, alternate, win); //~ rma-race
  if (rank == 0) cells[7] = 7;
  MPI_Win_fence(0, win);
  int expected[CELLS] = {1, 2, 10, 20, 100, 200, 0, 7};
  for (int i = 0; rank == 0 && i < CELLS; i++) assert(cells[i] == expected[i]);
  MPI_Type_free(&alternate);
  return end();
}
