// Numbers from strings, with their ends and errors, and the integer functions of stdlib.h.
// check: -n 1 => verified
// native
#include <arpa/inet.h>
#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static const char *texts[] = {
    "", " 42x", "-17", "+", "0x", "0x1G", "0X.8p1", "077", "089", "1e", "1e+5", "1e999", "1e-999",
    ".", ".5.", "infinit", "-Infinity", "nan(12)x", "nan(", "z", "99999999999999999999",
    "-9223372036854775809", "0.1000000000000000055511151231257827"};

int main(void) {
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
    const char *text = texts[i];
    char *end;
    for (int base = 0; base <= 36; base += base < 16 ? 8 : 20) {
      errno = 0;
      long number = strtol(text, &end, base);
      printf("%ld %td %d %lu|", number, end - text, errno, strtoul(text, NULL, base));
    }
    errno = 0;
    double real = strtod(text, &end);
    printf("%a %td %d ", real, end - text, errno);
    printf("%a %La %d %ld %g\n", strtof(text, NULL), strtold(text, NULL), atoi(text), atol(text),
           atof(text));
  }
  char unterminated[3] = {'1', '2', ','};
  assert(atoi(unterminated) == 12);
  errno = 0;
  assert(strtol("1", NULL, 1) == 0 && errno == EINVAL);
  volatile int minus = -7;
  int (*absolute)(int) = abs;
  assert(absolute(minus) == 7 && labs(minus) == 7 && imaxabs(minus) == 7);
  assert(div(minus, 2).quot == -3 && div(minus, 2).rem == -1 && ldiv(minus, 4).rem == -3);
  assert(ffs(minus + 7) == 0 && ffs(-minus * 8) == 4);
  assert(htonl(-minus) == 0x07000000 && ntohs(-minus) == 0x0700);
  return 0;
}
