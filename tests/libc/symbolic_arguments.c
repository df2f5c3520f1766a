// A symbolic argument stays one value through each way of reading it.
// check: -n 1 -- -v sym:-2000..2000 => verified paths<=2
// check: -n 1 -DENDS -- -v sym:1..2000 => verified paths<=6
// check: -n 1 -DLIMIT=1777 -- -v sym:1..2000 => violation assertion
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv) {
  assert(getopt(argc, argv, "v:") == 'v' && strcmp(optarg, "--help") != 0);
  int number = atoi(optarg), scanned;
  assert(sscanf(optarg, "%d", &scanned) == 1 && scanned == number);
  assert(atol(optarg) == number && strtol(optarg, NULL, 0) == number);
  printf("%s is %d, or %f\n", optarg, number, atof(optarg));
#ifdef ENDS
  char *end;
  assert(strtol(optarg, &end, 10) == number && *end == 0);
#endif
#ifdef LIMIT
  assert(number != LIMIT); //~ assertion
#endif
  return 0;
}
