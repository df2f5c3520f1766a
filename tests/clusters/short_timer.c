// A limit so short that slow clocks never enter the loop. The cure is to agree on when to stop.
// check: -n 2 -DAGREE=0 => violation deadlock says=depends.on.`clocks`
// check: -n 3 -DAGREE=1 => verified says=varied:.clocks
// check: -n 2 -DAGREE=0 --fixed clocks => verified says=assumes:.clocks.show.one
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  double start = MPI_Wtime();
  for (;;) {
    int late = MPI_Wtime() - start > 0.001;
    if (AGREE) MPI_Bcast(&late, 1, MPI_INT, 0, WORLD);
    if (late) break;
    MPI_Barrier(WORLD);
  }
  MPI_Finalize();
  return 0;
}
