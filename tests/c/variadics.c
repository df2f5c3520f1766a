// Variadic functions take every kind of argument, and pass their lists on.
// check: -n 1 => verified
// native
#include <assert.h>
#include <complex.h>
#include <stdarg.h>

struct small { char tag; float weight; };
struct mixed { long count; double mean; };
struct large { long double value; int cells[5]; };

static long rest(int count, va_list list) { return count ? va_arg(list, int) + rest(count - 1, list) : 0; }

static void take(int first, ...) {
  va_list list, copy;
  va_start(list, first);
  assert(va_arg(list, int) == 'a' && va_arg(list, double) == 0.5f);
  assert(va_arg(list, long double) == 1.0L / 3 && *va_arg(list, char *) == 'x');
  assert(va_arg(list, struct small).weight == 2);
  struct mixed mixed = va_arg(list, struct mixed);
  assert(mixed.count == 3 && mixed.mean == 4 && va_arg(list, struct large).cells[4] == 9);
  assert(va_arg(list, double complex) == 1 + 2 * I && va_arg(list, float complex) == 3 * I);
  va_copy(copy, list);
  assert(rest(8, list) == 36 && va_arg(copy, int) == 1);
  va_end(copy);
  va_end(list);
}

int main(void) {
  take(0, 'a', 0.5f, 1.0L / 3, "x", (struct small){1, 2}, (struct mixed){3, 4},
       (struct large){1, {[4] = 9}}, (double complex)(1 + 2 * I), 3 * I, 1, 2, 3, 4, 5, 6, 7, 8);
  return 0;
}
