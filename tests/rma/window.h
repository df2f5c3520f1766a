// A window over WORLD in which each rank has CELLS integers, all zero.
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define CELLS 8

static int rank, size;
static int *cells;
static MPI_Win win;

static void begin(void) {
  MPI_Init(0, 0);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  MPI_Win_allocate(CELLS * sizeof(int), sizeof(int), MPI_INFO_NULL, WORLD, &cells, &win);
  for (int i = 0; i < CELLS; i++) cells[i] = 0;
  MPI_Barrier(WORLD);
}

static int end(void) {
  MPI_Win_free(&win);
  MPI_Finalize();
  return 0;
}

// One cell of a rank, read under a lock.
static inline int peek(int target, int cell) {
  int value;
  MPI_Win_lock(MPI_LOCK_SHARED, target, 0, win);
  MPI_Get(&value, 1, MPI_INT, target, cell, 1, MPI_INT, win);
  MPI_Win_unlock(target, win);
  return value;
}

// A group of one rank.
static inline MPI_Group only(int member) {
  MPI_Group all, one;
  MPI_Win_get_group(win, &all);
  MPI_Group_incl(all, 1, &member, &one);
  MPI_Group_free(&all);
  return one;
}
