// libm gives glibc's bits and sets errno as it does, in each precision.
// check: -n 1 => verified
// native
#define _GNU_SOURCE
#include <complex.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>

#define SHOW(call) (errno = 0, show(call))
#define ALL(name, ...) SHOW(name(__VA_ARGS__)), SHOW(name##f(__VA_ARGS__)), SHOW(name##l(__VA_ARGS__))

static void show(long double complex z) { printf("%La %La %d|", creall(z), cimagl(z), errno); }

static void real(double x, double y) {
  ALL(sin, x), ALL(cos, x), ALL(tan, x), ALL(asin, x), ALL(acos, x), ALL(atan, x), ALL(sinh, x);
  ALL(cosh, x), ALL(tanh, x), ALL(asinh, x), ALL(acosh, x), ALL(atanh, x), ALL(exp, x);
  ALL(exp2, x), ALL(expm1, x), ALL(log, x), ALL(log2, x), ALL(log10, x), ALL(log1p, x);
  ALL(sqrt, x), ALL(cbrt, x), ALL(erf, x), ALL(erfc, x), ALL(tgamma, x), ALL(lgamma, x);
  ALL(j0, x), ALL(y1, x), ALL(jn, 2, x), ALL(floor, x), ALL(ceil, x), ALL(trunc, x);
  ALL(round, x), ALL(rint, x), ALL(nearbyint, x), ALL(fabs, x), ALL(lround, x), ALL(llrint, x);
  ALL(ilogb, x), ALL(ldexp, x, 3), ALL(scalbln, x, -3L), ALL(pow, x, y), ALL(atan2, x, y);
  ALL(hypot, x, y), ALL(fmod, x, y), ALL(remainder, x, y), ALL(fdim, x, y), ALL(fmin, x, y);
  ALL(fmax, x, y), ALL(copysign, x, y), ALL(nextafter, x, y), ALL(nexttoward, x, y);
  ALL(fma, x, y, 0.1), SHOW(-(long double)x), SHOW(__builtin_powi(x, 3));
  int exponent, quotient = 0;
  long double whole;
  float sine, cosine;
  SHOW(frexp(x, &exponent)), SHOW(modfl(x, &whole)), SHOW(remquo(x, y, &quotient));
  sincosf(x, &sine, &cosine);
  printf("%d %La %d %a %a ", exponent, whole, quotient, sine, cosine);
  printf("%d%d%d%d ", !!isnan(x), isinf(x), !!isfinite((float)x), !!isnormal((long double)x));
  printf("%d%d%d\n", fpclassify(x), fpclassify((float)x), !!signbit(x));
}

static void imaginary(double complex z, double complex w) {
  ALL(cabs, z), ALL(carg, z), ALL(csqrt, z), ALL(cexp, z), ALL(clog, z), ALL(csin, z);
  ALL(catanh, z), ALL(cproj, z), ALL(conj, z), ALL(cpow, z, w);
  SHOW(z * w), SHOW(z / w), SHOW((float complex)z / (float complex)w);
  SHOW((long double complex)z / (long double complex)w);
  puts("");
}

int main(void) {
  const double values[] = {0, -0.0, 0.1, -2.5, 1, 27, 1e-310, 710, INFINITY};
  for (int i = 0; i < 9; i++) real(values[i], values[(i + 3) % 9]);
  imaginary(1 + 2 * I, -0.3 + 4 * I);
  imaginary(-4 + 0.5 * I, 1e30 + 1e30 * I);
  volatile double missing = nan("");
  printf("%g %g %d\n", fmin(missing, 1), fmax(2, missing), isnan(missing) != 0);
  return 0;
}
