// Conflicts within one fence epoch, and accesses that only look like them.
// check: -n 3 -DCASE=1 => violation rma-race
// check: -n 3 -DCASE=2 => violation rma-race
// check: -n 3 -DCASE=3 => violation rma-race
// check: -n 3 -DCASE=4 => violation rma-race
// check: -n 3 -DCASE=5 => violation rma-race
// check: -n 3 -DCASE=6 => violation rma-race
// check: -n 3 -DCASE=7 => violation buffer-race
// check: -n 3 -DCASE=8 => violation buffer-race
// check: -n 3 -DCASE=9 => verified
// check: -n 3 -DCASE=10 => violation rma-race
// snapshot
#include "window.h"
#include <string.h>

int main(void) {
  begin();
  int value = 1, other = 0;
  char byte = 0;
  MPI_Win_fence(0, win);
  switch (10 * CASE + rank) {
  case 10: other = cells[0]; break;
  case 11: MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); break;
  case 20: ((char *)cells)[3] = 1; break;
  case 21: MPI_Get(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); break;
  case 31: MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win);
           MPI_Get(&other, 1, MPI_INT, 0, 0, 1, MPI_INT, win); break;
  case 41: MPI_Accumulate(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, MPI_SUM, win); break;
  case 42: MPI_Accumulate(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, MPI_MAX, win); break;
  case 51: MPI_Accumulate(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, MPI_SUM, win); break;
  case 52: MPI_Accumulate(&byte, 1, MPI_CHAR, 0, 0, 1, MPI_CHAR, MPI_SUM, win); break;
  case 60: MPI_Send(cells, 2, MPI_INT, 2, 0, WORLD); break;
  case 61: MPI_Put(&value, 1, MPI_INT, 0, 1, 1, MPI_INT, win); break;
  case 62: MPI_Recv(cells, 2, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE); break;
  case 71: MPI_Put(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); value++; break;
  case 81: MPI_Get(&value, 1, MPI_INT, 0, 0, 1, MPI_INT, win); other = value; break;
  case 90: ((char *)cells)[1] = 1; other = cells[1]; break;
  case 91: MPI_Put(&byte, 1, MPI_CHAR, 0, 0, 1, MPI_CHAR, win); other = byte; break;
  case 92: MPI_Get(&value, 1, MPI_INT, 0, 1, 1, MPI_INT, win); break;
  case 100: other = strlen((char *)cells); break;
  case 101: MPI_Put(&byte, 1, MPI_CHAR, 0, 0, 1, MPI_CHAR, win); break;
  }
  MPI_Win_fence(0, win);
  return end() * other;
}
