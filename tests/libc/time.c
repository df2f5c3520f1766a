// Dates equal glibc's in UTC. Clocks move forwards, and by at least what was slept.
// check: -n 1 => verified
// native
#include <assert.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

int main(void) {
  char text[128];
  for (time_t moment = -86401; moment < 5000000000; moment += 951868801) {
    struct tm date, *shared = localtime(&moment);
    assert(gmtime_r(&moment, &date) == &date && date.tm_yday == shared->tm_yday);
    assert(strftime(text, sizeof text, "%F %T %a %b %j %U %V %z %Z %c %%s", &date) > 0);
    printf("%s %s", text, asctime(shared));
    printf("%s", ctime_r(&moment, text));
    shared->tm_mday += 400;
    assert(mktime(shared) == moment + 400 * 86400 && strftime(text, 4, "%Y", shared) == 0);
    printf("%d %d %d\n", shared->tm_year, shared->tm_mon, shared->tm_wday);
  }
  struct tm partial;
  partial.tm_hour = 7;
  partial.tm_min = 5;
  assert(strftime(text, sizeof text, "%H:%M", &partial) == 5);

  struct timespec start, end;
  struct timeval now;
  struct rusage usage;
  assert(!clock_gettime(CLOCK_MONOTONIC, &start) && !usleep(50000));
  assert(!clock_gettime(CLOCK_MONOTONIC, &end));
  assert(difftime(end.tv_sec, start.tv_sec) + (end.tv_nsec - start.tv_nsec) / 1e9 >= 0.05);
  time_t before = time(NULL);
  assert(!gettimeofday(&now, NULL) && now.tv_sec >= before && now.tv_usec < 1000000);
  assert(clock() >= 0 && !getrusage(RUSAGE_SELF, &usage) && usage.ru_utime.tv_sec >= 0);
  return 0;
}
