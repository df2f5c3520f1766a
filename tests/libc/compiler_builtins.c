// What compilers make of some library calls: the program's own `round` is called, and `puts` is.
// check: -n 1 => verified
// check: -n 1 -- crash => violation null-dereference
#include <assert.h>
#include <stdio.h>

double round(double x) { return (int)(x + 0.5); }

int main(int argc, char **argv) {
  volatile double half = -1.5;
  assert(round(half) == -1);
  printf("name: %s\n", argv[argc]);
  if (argc > 1) printf("%s\n", argv[argc]); //~ null-dereference
  return 0;
}
