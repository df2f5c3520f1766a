#include <stdarg.h>

struct Large { long words[3]; };
struct Pair { float x, y; };
void take(struct Large, ...);
extern void optional(void) __attribute__((weak));

const long double third = 1.0L / 3;
int zeros[500000000];
extern int elsewhere;

long double extended(long double *p) { return -*p * 2.5L; }
long escapes(int *p) { return (long)p + (long)&zeros[1] + elsewhere; }
void passes(struct Large *l, struct Pair *p) { take(*l, *p); }
int overflows(int a, int *sum) { return __builtin_add_overflow(a, 1, sum); }

void variadic(int count, ...) {
  va_list list;
  va_start(list, count);
  va_end(list);
}

void refused(int which, __float128 *quad) {
  switch (which) {
  case 0: __asm__("nop"); break;
  case 1: *quad += 1; break;
  case 2: if (optional) optional(); break;
  case 3: elsewhere = 1 / 0; break;
  case 4: ++*(_BitInt(200) *)quad; break;
  }
}
