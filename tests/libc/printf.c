// Every conversion of printf, and each function of its family.
// check: -n 1 => verified
// native
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#pragma clang diagnostic ignored "-Wformat"

static int listed(char *to, size_t size, const char *format, ...) {
  va_list list, copy;
  va_start(list, format);
  va_copy(copy, list);
  int length = vsnprintf(to, size, format, list);
  assert(vprintf(format, copy) == length);
  va_end(copy);
  va_end(list);
  return length;
}

int main(void) {
  char text[64], *made, *none = NULL, unterminated[3] = {'a', 'b', 'c'};
  printf("%d %5d %-5d| %05d %+d % d %.3d %.0d|\n", INT_MIN, 42, 42, -42, 1, 1, 7, 0);
  printf("%hhd %hu %ld %llu %zu %td %jd\n", 300, 70000, LONG_MIN, ULLONG_MAX, sizeof text, 3L, 4L);
  printf("%o %#o %x %#X %#x\n", 8, 8, 255, 255, 0);
  printf("%f %.0f %#.0f %10.2e %G %g %a\n", 0.1, 2.5, 3.0, 12345.678, 1e-10, 100000.0, 0.1);
  printf("%f %F %e %.30f %f\n", INFINITY, -INFINITY, NAN, 0.1, 1e300);
  printf("%Lf %.25Lg %La\n", 1.5L, 1.0L / 3, 2.0L);
  printf("%c|%3c|%-3c|%s|%6.2s|%-6s|%.3s\n", 'a', 'b', 'c', "text", "text", "text", unterminated);
  printf("%*d|%*d|%.*f|%.*f\n", 4, 1, -4, 1, 2, 0.5, -1, 0.5);
  printf("%2$s %1$d %3$*1$d\n", 3, "first", 9);
  printf("%s|%.3s|%p|%ls|%lc|%%|%5%\n", none, none, none, L"wide", L'w');
  printf("100%\n%y %-5.2k\n");
  printf("%d %f\n", 1.5, 2);
  errno = ENOENT;
  printf("%m\n");
  assert(printf("%") == -1);

  int count;
  signed char small;
  assert(sprintf(text, "ab%ncde%hhn", &count, &small) == 5 && count == 2 && small == 5);
  assert(snprintf(text, 4, "%d", 123456) == 6 && strcmp(text, "123") == 0);
  assert(snprintf(NULL, 0, "%5s", "") == 5);
  assert(listed(text, sizeof text, "%d %Lg %s %g\n", 1, 2.5L, "x", 0.25) == 13);
  assert(strcmp(text, "1 2.5 x 0.25\n") == 0);
  assert(asprintf(&made, "%s-%d", "a", 1) == 3 && strcmp(made, "a-1") == 0);
  free(made);
  assert(puts("line") == 5 && putchar('x') == 'x' && fputs("\n", stdout) == 1);
  fflush(stdout);
  assert(dprintf(1, "%d\n", 10) == 3);
  assert(fprintf(stdin, "x") == -1 && ferror(stdin));
  return 0;
}
