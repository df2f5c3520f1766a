// The stack is the sum of the frames that are alive at once.
// check: -n 1 --deny warnings -- 7 => verified
// check: -n 1 -- 8 => verified non-portable says=`row`.of.`descend`.takes.8388608.bytes.in.8.copies
// check: -n 1 --deny warnings --stack-size 16M -- 8 => verified says=16.MiB
// check: -n 1 --deny warnings --stack-size 2M -- 3 => violation non-portable
#include <mpi.h>
#include <stdlib.h>

static void descend(int depth) {
  char row[1 << 20]; //~ non-portable
  row[0] = 0;
  if (depth > 1) descend(depth - 1);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  for (int round = 0; round < 3; round++) descend(atoi(argv[1]));
  MPI_Finalize();
}
