// The generators give glibc's sequences.
// check: -n 1 => verified
// native
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  const unsigned seeds[] = {0, 1, 42, 0x7fffffff, 0x80000000, 0xffffffff};
  printf("%d ", rand());
  printf("%a\n", drand48());
  for (int i = 0; i < 6; i++) {
    unsigned own = seeds[i];
    unsigned short state[3] = {own, own >> 16, 7};
    srand(own);
    srand48(own);
    for (int j = 0; j < 40; j++) printf("%ld ", j % 2 ? rand() : random());
    for (int j = 0; j < 3; j++) printf("%d ", rand_r(&own));
    printf("%a ", drand48());
    printf("%ld ", lrand48());
    printf("%ld ", mrand48());
    printf("%a ", erand48(state));
    printf("%ld ", nrand48(state));
    printf("%ld ", jrand48(state));
    printf("%d ", seed48(state)[2]);
    printf("%ld\n", lrand48());
  }
  lcong48((unsigned short[7]){1, 2, 3, 4, 5, 6, 7});
  printf("%ld\n", lrand48());
  return 0;
}
