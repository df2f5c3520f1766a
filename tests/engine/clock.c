// Time passes in a loop that communicates, and a sleep shows on the clock whatever its length.
// check: -n 2 --fixed clocks -DMOST=100 => verified
// check: -n 2 --fixed clocks -DMOST=2 => violation assertion
// check: -n 1 -DMOST=100 => verified
#include <assert.h>
#include <mpi.h>
#include <mpisv.h>
#include <unistd.h>

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  double start = MPI_Wtime(), last = start;
  while (last - start < 0.5) {
    MPI_Barrier(MPI_COMM_WORLD);
    double now = MPI_Wtime();
    assert(now > last);
    last = now;
  }
  sleep(mpisv_range(0, 3, "seconds"));
  assert(MPI_Wtime() - last < MOST); //~ assertion
  MPI_Finalize();
  return 0;
}
