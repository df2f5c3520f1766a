// `mktime` takes a positive `tm_isdst` as an hour ahead, even in UTC. `timegm` ignores it.
// check: -n 1 => verified
#include <assert.h>
#include <time.h>

#define JULY(summer) &(struct tm){.tm_year = 120, .tm_mon = 6, .tm_mday = 1, .tm_isdst = summer}

int main(void) {
  assert(mktime(JULY(1)) == 1593558000);
  assert(mktime(JULY(0)) == 1593561600 && mktime(JULY(-1)) == 1593561600);
  assert(timegm(JULY(1)) == 1593561600);
}
