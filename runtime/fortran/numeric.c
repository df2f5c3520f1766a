// The elemental intrinsics on numbers that the compiler does not expand itself.
//
// provides: _FortranAMod*Real* _FortranAExponent* _FortranAFraction* _FortranA*Spacing*
// provides: _FortranANearest* _FortranAScale* _FortranASetExponent* _FortranASelected*
// provides: _FortranAFPow* _FortranA*pow*

#include <float.h>
#include <limits.h>
#include <math.h>

#include "descriptor.h"

#define POWER(name, Type, Exponent) \
  Type _FortranA##name(Type base, Exponent exponent) { \
    Type result = 1; \
    for (unsigned long rest = exponent < 0 ? -(unsigned long)exponent : (unsigned long)exponent; \
         rest;) { \
      if (rest & 1) result *= base; \
      if (rest >>= 1) base *= base; \
    } \
    return exponent < 0 ? 1 / result : result; \
  }

POWER(cpowi, _Complex float, int)
POWER(cpowk, _Complex float, long)
POWER(zpowi, _Complex double, int)
POWER(zpowk, _Complex double, long)

// `f` ends the names of libm's functions for the type, and `LIMIT` begins those of `float.h`.
#define REALS(kind, Type, f, LIMIT) \
  POWER(FPow##kind##i, Type, int) \
  POWER(FPow##kind##k, Type, long) \
  Type _FortranAModReal##kind(Type a, Type p, SOURCE) { \
    if (p == 0) CRASH("the second argument of `mod` or `modulo` is zero"); \
    return fmod##f(a, p); \
  } \
  Type _FortranAModuloReal##kind(Type a, Type p, SOURCE) { \
    Type rest = _FortranAModReal##kind(a, p, NULL, 0); \
    return copysign##f(rest + p * ((rest != 0) & ((a < 0) != (p < 0))), p); \
  } \
  int _FortranAExponent##kind##_4(Type x) { \
    return !isfinite(x) ? INT_MAX : x == 0 ? 0 : ilogb##f(x) + 1; \
  } \
  long _FortranAExponent##kind##_8(Type x) { \
    return isfinite(x) ? _FortranAExponent##kind##_4(x) : LONG_MAX; \
  } \
  Type _FortranAFraction##kind(Type x) { \
    int exponent; \
    return isfinite(x) ? frexp##f(x, &exponent) : NAN; \
  } \
  Type _FortranAScale##kind(Type x, long power) { return scalbln##f(x, power); } \
  Type _FortranASetExponent##kind(Type x, long power) { \
    return scalbln##f(_FortranAFraction##kind(x), power); \
  } \
  Type _FortranARRSpacing##kind(Type x) { \
    return fabs##f(_FortranASetExponent##kind(x, LIMIT##_MANT_DIG)); \
  } \
  Type _FortranASpacing##kind(Type x) { \
    if (!isfinite(x)) return NAN; \
    Type spacing = x == 0 ? 0 : scalbln##f(1, ilogb##f(x) + 1 - LIMIT##_MANT_DIG); \
    return fmax##f(spacing, LIMIT##_MIN); \
  } \
  Type _FortranANearest##kind(Type x, bool upwards) { \
    return nextafter##f(x, upwards ? INFINITY : -INFINITY); \
  }

REALS(4, float, f, FLT)
REALS(8, double, , DBL)
REALS(10, long double, l, LDBL)

int _FortranASelectedIntKind(SOURCE, const void *digits, int kind) {
  long range = descriptor_load(digits, kind);
  return range <= 2 ? 1 : range <= 4 ? 2 : range <= 9 ? 4 : range <= 18 ? 8 : range <= 38 ? 16 : -1;
}

int _FortranASelectedRealKind(SOURCE, const void *precision, int precision_kind, const void *range,
                              int range_kind, const void *radix, int radix_kind) {
  static const struct {
    int kind, precision, range;
  } kinds[] = {{2, 3, 4}, {3, 2, 37}, {4, 6, 37}, {8, 15, 307}, {10, 18, 4931}, {16, 33, 4931}};
  long digits = precision ? descriptor_load(precision, precision_kind) : 0;
  long exponent = range ? descriptor_load(range, range_kind) : 0;
  if (radix && descriptor_load(radix, radix_kind) != 2) return -5;
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
    if (digits <= kinds[i].precision && exponent <= kinds[i].range) return kinds[i].kind;
  }
  return -(digits > 33) - 2 * (exponent > 4931);
}
