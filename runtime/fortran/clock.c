// The clocks. No time is decided on here, so that one which is only printed costs nothing.
//
// provides: _FortranACpuTime _FortranASystemClock* _FortranADateAndTime _FortranAEtime
// provides: _FortranASleep fdate_

#include <limits.h>
#include <time.h>
#include <unistd.h>

#include "descriptor.h"

double _FortranACpuTime(void) { return (double)clock() / CLOCKS_PER_SEC; }

void _FortranAEtime(const Descriptor *values, const Descriptor *total, SOURCE) {
  float time = _FortranACpuTime();
  *(float *)element(values, 0) = time;
  *(float *)element(values, 1) = 0;
  if (total && total->base) *(float *)total->base = time;
}

long _FortranASystemClockCountRate(int kind) {
  return kind >= 8 ? 1000000000 : kind >= 2 ? 1000 : 10;
}
long _FortranASystemClockCountMax(int kind) {
  return kind >= 8 ? LONG_MAX : (1L << (8 * kind - 1)) - 1;
}

long _FortranASystemClockCount(int kind) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  unsigned long rate = _FortranASystemClockCountRate(kind);
  return (now.tv_sec * rate + now.tv_nsec / (1000000000 / rate)) &
         _FortranASystemClockCountMax(kind);
}

void _FortranASleep(long seconds) { sleep(greater(seconds, 0)); }

static void put_digits(char *to, int count, unsigned number) {
  for (; count > 0; number /= 10) to[--count] = '0' + number % 10;
}

// The zone is always that of Greenwich.
void _FortranADateAndTime(char *date, size_t date_room, char *time, size_t time_room, char *zone,
                          size_t zone_room, SOURCE, const Descriptor *values) {
  struct timespec now;
  struct tm t;
  clock_gettime(CLOCK_REALTIME, &now);
  gmtime_r(&now.tv_sec, &t);
  unsigned year = t.tm_year + 1900u, month = t.tm_mon + 1u, milliseconds = now.tv_nsec / 1000000;
  unsigned parts[] = {year, month, t.tm_mday, 0, t.tm_hour, t.tm_min, t.tm_sec, milliseconds};
  char text[10];
  put_digits(text, 8, (year * 100 + month) * 100 + t.tm_mday);
  if (date) assign_string(date, date_room, text, 8);
  put_digits(text, 6, (parts[4] * 100 + parts[5]) * 100 + parts[6]);
  text[6] = '.';
  put_digits(text + 7, 3, milliseconds);
  if (time) assign_string(time, time_room, text, 10);
  if (zone) assign_string(zone, zone_room, "+0000", 5);
  for (int i = 0; values && values->base && i < lesser(8, elements(values)); i++) {
    set_integer_at(values, i, parts[i]);
  }
}

void fdate_(char *to, size_t room) {
  char text[26];
  time_t now = time(NULL);
  assign_string(to, room, ctime_r(&now, text), 24);
}
