// Workers keep counters and their last job in memory, and send results that are only added up. Each
// FAULT decides on one of those after all, and shows only if one worker does every spare job.
// check: -n 4 -DJOBS=60 -DFAULT=0 => verified paths<=600 states<=2000
// check: -n 3 -DJOBS=8 -DFAULT=0 --no-reduction dead-memory => verified
// check: -n 3 -DJOBS=20 -DFAULT=1 => violation assertion
// check: -n 3 -DJOBS=20 -DFAULT=2 => violation assertion
// check: -n 3 -DJOBS=20 -DFAULT=3 => violation uninitialized-use
#include <assert.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD
enum { WORK, STOP };
static long done, steps;

int main(int argc, char **argv) {
  int rank, size, job = 0, seen[JOBS];
  long result, total = 0;
  MPI_Status status;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  if (rank == 0) {
    for (; job < size - 1; job++) MPI_Send(&job, 1, MPI_INT, job + 1, WORK, WORLD);
    for (int i = 0; i < JOBS; i++, job++) {
      MPI_Recv(&result, 1, MPI_LONG, MPI_ANY_SOURCE, 0, WORLD, &status);
      MPI_Send(&job, 1, MPI_INT, status.MPI_SOURCE, job < JOBS ? WORK : STOP, WORLD);
      total += result;
    }
    if (FAULT == 2) MPI_Recv(&result, 1, MPI_LONG, 2, 1, WORLD, &status);
    if (FAULT == 2) assert(result != JOBS - 1);
    printf("%ld\n", total);
  }
  while (rank > 0) {
    MPI_Recv(&job, 1, MPI_INT, 0, MPI_ANY_TAG, WORLD, &status);
    if (status.MPI_TAG == STOP) break;
    for (result = 0; result < job; result++) steps++;
    done++;
    seen[job > 1 && rank == 1] = 1;
    MPI_Send(&result, 1, MPI_LONG, 0, 0, WORLD);
  }
  if (FAULT == 1 && rank == 2) assert(done != JOBS - 1);
  if (FAULT == 2 && rank == 2) MPI_Send(&done, 1, MPI_LONG, 0, 1, WORLD);
  if (FAULT == 3 && rank == 1 && seen[1]) done = 0;
  printf("%ld jobs in %ld steps\n", done, steps);
  MPI_Finalize();
  return 0;
}
