// A date that only stamps the output uses no clock. One that names a shared thing does.
// check: -n 2 -DAGREE=0 => verified restarts=0 says=zone.is.UTC\n.=.searched
// check: -n 2 -DAGREE=1 => violation assertion says=depends.on.`clocks`
// check: -n 2 -DAGREE=1 --fixed clocks => verified
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv) {
  char stamp[40] = "", first[40];
  MPI_Init(&argc, &argv);
  time_t now = time(NULL);
  struct tm *date = localtime(&now);
  strftime(stamp, sizeof stamp, "%d %B %Y %H:%M:%S", date);
  printf("%s %s%s%d\n", stamp, ctime(&now), asctime(date), date->tm_year + 1900);
  memcpy(first, stamp, sizeof stamp);
  MPI_Bcast(first, sizeof first, MPI_CHAR, 0, MPI_COMM_WORLD);
  if (AGREE) assert(strcmp(first, stamp) == 0); //~ assertion
  MPI_Finalize();
  return 0;
}
