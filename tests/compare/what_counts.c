// Times and the standard error are no results. Other numbers are, unless they are ignored.
// check: -n 2 -DCASE=1 --against self => verified says=compared:.1.value
// check: -n 2 -DCASE=2 --against self => violation different-output says=first.extra.one says=--ignore-output says=1.output.agreed
// check: -n 2 -DCASE=2 --against self --ignore-output '^on %d' => verified
// check: -n 2 -DCASE=2 --against self --ignore-output 'on 2 ranks$' => verified
// check: -n 2 -DCASE=2 --against self --only deadlock => violation different-output
// check: -n 2 -DCASE=2 --against self --allow different-output => verified
// check: -n 2 -DCASE=2 --against self --against-ranks 2 => verified
// check: -n 2 -DCASE=2 --against self --ignore-output . => unknown says=nothing.was.compared
// check: -n 2 -DCASE=3 --against self => violation different-output says=raise..--tolerance
// check: -n 2 -DCASE=3 --against self --tolerance 1e-5 => verified says=at.most.1e-5
// check: -n 2 -DCASE=4 --against self => violation different-output
// check: -n 2 -DCASE=4 --against self --ignore-output '\.log$' => verified
// check: -n 2 -DCASE=5 --against self => violation different-output says=uninitialized
// check: -n 2 -DCASE=6 --against self --against-args '0 sym:1..9' -- sym:1..9 => verified
// check: -n 2 -DCASE=6 --against self --against-args '0 5' -- sym:5..6 => violation different-output
// check: -n 2 -DCASE=7 --against self => violation different-output says=depends.on..nodes
// check: -n 2 -DCASE=8 --against self => violation different-output says=n.=.77
// check: -n 2 -DCASE=9 --against self => verified
#include <mpisv.h>
#include <time.h>

#include "frame.h"

static void run(int argc, char **argv) {
  double start = MPI_Wtime(), unset, slowest;
  int neighbours = 0;
  MPI_Comm node;
  if (CASE == 7) {
    MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &neighbours);
    MPI_Comm_free(&node);
  }
  double taken = MPI_Wtime() - start;
  MPI_Reduce(&taken, &slowest, 1, MPI_DOUBLE, MPI_MAX, 0, WORLD);
  if (rank > 0) return;
  printf("%d\n", 1);
  if (CASE == 9 && slowest > 100) puts("that was slow");
  if (CASE == 1 || CASE == 9) printf("%f s, %ld\n", slowest, (long)time(NULL));
  if (CASE == 1) fprintf(stderr, "%d ranks\n", size);
  if (CASE == 2 && size > 1) printf("on %d ranks\n", size);
  if (CASE == 3) printf("%f\n", 1 + size * 1e-7);
  if (CASE == 4) fprintf(fopen("run.log", "w"), "%d\n", size);
  if (CASE == 5) printf("%f\n", size == 1 ? 0 : unset);
  if (CASE == 6) printf("%d\n", atoi(argv[argc - 1]));
  if (CASE == 7) printf("%d\n", neighbours / size);
  int n = CASE == 8 ? mpisv_range(0, 1000, "n") : 0;
  if (CASE == 8) printf("%d\n", n == 77 ? size : n);
}
