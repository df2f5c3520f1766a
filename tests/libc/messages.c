// The functions of err.h and error.h print, and exit where they should.
// check: -n 1 --show-output => violation assertion
// snapshot
#include <err.h>
#include <errno.h>
#include <error.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  atexit(abort);
  fopen("missing", "r");
  perror("perror");
  warn("warn %d", 1);
  warnx("warnx");
  error(0, EDOM, "error %s", "goes on");
  errx(1, "errx");
  puts("not reached");
  return 0;
}
