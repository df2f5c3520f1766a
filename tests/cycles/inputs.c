// One input that keeps the loop going is a livelock. Fresh ones are taken to end it some time.
// check: -n 2 -DFRESH=0 => violation livelock
// check: -n 2 -DFRESH=1 => verified says=made.again.and.again
#include <mpi.h>
#include <mpisv.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  int again = 1, wish = rank == 0 && !FRESH ? mpisv_range(0, 3, "wish") : 0;
  while (again) {
    again = 0;
    if (wish == 2 || (FRESH && rank == 0 && mpisv_range(0, 1, "more"))) again = 1;
    MPI_Allreduce(MPI_IN_PLACE, &again, 1, MPI_INT, MPI_LOR, WORLD); //~ livelock
  }
  MPI_Finalize();
  return 0;
}
