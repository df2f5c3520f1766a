// Merge sort. Each rank sorts a block, and the blocks are merged up a binary tree.
// Fault 1: the tree assumes a power of two. Fault 2: a merge reads on in a list that has run out.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 3 => verified paths=1
// check: -n 8 => verified paths=1
// check: -n 4 -DFAULT=1 => verified
// check: -n 3 -DFAULT=1 => violation invalid-argument
// check: -n 4 -DFAULT=2 => violation out-of-bounds
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

enum { BLOCK = 5 };

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

// Frees `mine`.
static int *merge(int *mine, int m, const int *theirs, int t) {
  int *merged = malloc((m + t) * sizeof *merged);
  for (int i = 0, j = 0; i + j < m + t;) {
#if FAULT == 2
    int from_mine = j == t || mine[i] <= theirs[j]; //~ out-of-bounds
#else
    int from_mine = j == t || (i < m && mine[i] <= theirs[j]);
#endif
    merged[i + j] = from_mine ? mine[i] : theirs[j];
    from_mine ? i++ : j++;
  }
  free(mine);
  return merged;
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int all[size * BLOCK], count = BLOCK, *keys = malloc(BLOCK * sizeof *keys);
  for (int i = 0; rank == 0 && i < size * BLOCK; i++) all[i] = (i * 37 + 11) % 101;
  MPI_Scatter(all, BLOCK, MPI_INT, keys, BLOCK, MPI_INT, 0, WORLD);
  qsort(keys, count, sizeof *keys, compare);
  for (int stride = 1; stride < size; stride *= 2) {
    if (rank & stride) {
      MPI_Send(keys, count, MPI_INT, rank - stride, 0, WORLD);
      break;
    }
#if FAULT != 1
    if (rank + stride >= size) continue;
#endif
    int arrived;
    MPI_Status status;
    MPI_Recv(all, size * BLOCK, MPI_INT, rank + stride, 0, WORLD, &status); //~ invalid-argument
    MPI_Get_count(&status, MPI_INT, &arrived);
    keys = merge(keys, count, all, arrived);
    count += arrived;
  }
  for (int i = 0; rank == 0 && i < count; i++) {
    assert(i == 0 || keys[i - 1] <= keys[i]);
    printf("%d%c", keys[i], i == count - 1 ? '\n' : ' ');
  }
  free(keys);
  MPI_Finalize();
  return 0;
}
