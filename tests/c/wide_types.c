// long double, __int128, complex numbers and vectors.
// check: -n 1 => verified
// native
#include <assert.h>
#include <complex.h>
#include <float.h>
#include <stdio.h>

typedef int ints __attribute__((vector_size(16)));
typedef double doubles __attribute__((vector_size(16)));

static unsigned __int128 factorial(int n) { return n ? n * factorial(n - 1) : 1; }
static long double halved(long double x) { return x / 2; }
static float complex squared(float complex z) { return z * z; }
static doubles scaled(doubles v, double factor) { return v * factor; }

int main(void) {
  volatile long double one = 1;
  assert(one + LDBL_EPSILON > one && (double)(one + LDBL_EPSILON) == 1 && halved(-one) == -0.5);
  assert((unsigned long)(one * 18446744073709551615UL) == -1UL && (int)(-one * 2.9) == -2);
  unsigned __int128 big = factorial(30);
  assert(big / factorial(28) == 870 && big % 31 == 30 && -(__int128)big >> 127 == -1);
  printf("%a %La %lx\n", (double)big, (long double)big, (long)((__int128)(one * 1e30L) >> 64));
  volatile double complex z = 3 + 4 * I;
  assert(squared(z) == -7 + 24 * I && z / z == 1 && cabs(z) == 5 && ~z == 3 - 4 * I);
  assert(cimagl((long double complex)z * z) == 24);
  ints a = {1, 2, 3, 4}, b = __builtin_shufflevector(a, a, 3, 2, 1, 0), less = a < b;
  volatile int lane = 2;
  b[lane] = 9;
  assert((a * b + 1)[lane] == 28 && less[0] == -1 && less[3] == 0 && (a << 2)[3] == 16);
  assert(scaled((doubles){1, 2}, 1.5)[1] == 3 && ((ints)(doubles){1, 0})[1] == 0x3ff00000);
  return 0;
}
