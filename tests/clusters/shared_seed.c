// The ranks must draw the same root, and each seeds its generator alone.
// check: -n 4 '-DSEED=getppid()' => violation collective-mismatch says=depends.on.`nodes`
// check: -n 4 '-DSEED=clock()' => violation collective-mismatch says=depends.on.`clocks`
// check: -n 4 '-DSEED=micros()' => violation collective-mismatch says=depends.on.`clocks`
// check: -n 4 '-DSEED=times(NULL)' => violation collective-mismatch says=depends.on.`clocks`
// check: -n 4 '-DSEED=used()' => violation collective-mismatch says=depends.on.`clocks`
// check: -n 4 '-DSEED=agreed()' => verified says=varied:.clocks
#include <mpi.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

long micros(void) {
  struct timeval now;
  gettimeofday(&now, NULL);
  return now.tv_usec;
}

long used(void) {
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_utime.tv_usec;
}

long agreed(void) {
  long seed = time(NULL);
  MPI_Bcast(&seed, 1, MPI_LONG, 0, WORLD);
  return seed;
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  int value = 0;
  srand(SEED);
  MPI_Bcast(&value, 1, MPI_INT, rand() % size, WORLD);
  MPI_Finalize();
  return 0;
}
