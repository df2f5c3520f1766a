// Ranges within arguments, as programs parse them. The fault needs one value of each.
// check: -n 1 -- --size=sym:1..1000000 => violation assertion says=argv\[1\].=.77777
// check: -n 1 -- --size=sym:-9..70000 => verified paths<=20
// check: -n 1 -- -ssym:77770..77779 => violation assertion
// check: -n 1 -- --grid=sym:8..12xsym:-3..3 => violation assertion says=range.1.=.10 says=range.2.=.-2
// check: -n 1 -- --grid=sym:8..12xsym:-1..3 => verified
// check: -n 1 -- size:sym:1..99999 => violation assertion
// check: -n 1 -- size:7777sym:0..9 => violation assertion says==.7\n
// check: -n 1 -- --size=sym:1-8 => error says=--size=sym:1-8
// check: -n 1 -- --size=sym:1..2.5.1 => error says=--size=sym:1..2.5
#include <assert.h>
#include <getopt.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  struct option options[] = {{"size", 1, NULL, 's'}, {"grid", 1, NULL, 'g'}, {0}};
  int n = 0, rows = 0, columns = 0;
  for (int letter; (letter = getopt_long(argc, argv, "s:", options, NULL)) != -1;) {
    if (letter == 's') n = atoi(optarg);
    if (letter == 'g') assert(sscanf(optarg, "%dx%d", &rows, &columns) == 2);
  }
  if (optind < argc && !strstr(argv[optind], "help") && !strncmp(argv[optind], "size:", 5))
    n = atoi(strchr(argv[optind], ':') + 1);
  assert(n != 77777 && (rows != 10 || columns != -2)); //~ assertion
  MPI_Finalize();
  return 0;
}
