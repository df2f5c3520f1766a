// The conversions of scanf, and what it does when the input does not match.
// check: -n 1 => verified
// native
#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int listed(const char *text, const char *format, ...) {
  va_list list;
  va_start(list, format);
  int count = vsscanf(text, format, list);
  va_end(list);
  return count;
}

int main(void) {
  int a, b, c, used;
  short half;
  long wide;
  float single;
  double real;
  long double extended;
  char word[8], rest[8], *made;
  void *address = &a;
  assert(sscanf(" 12\n-0x1f 017", "%d%i%i", &a, &b, &c) == 3 && a == 12 && b == -31 && c == 15);
  assert(sscanf("12345", "%2d%*1d%hd%n", &a, &half, &used) == 2 && a == 12 && half == 45);
  assert(used == 5);
  assert(sscanf("ff 9000000000", "%x %ld", &a, &wide) == 2 && a == 255 && wide == 9000000000);
  assert(sscanf("0.1 0.1 0.1", "%f %lf %Lf", &single, &real, &extended) == 3);
  assert(single == 0.1f && real == 0.1 && extended == 0.1L);
  assert(sscanf("-INF nan", "%f %lg", &single, &real) == 2 && single == -INFINITY && isnan(real));
  assert(sscanf("0x1.8p1", "%la", &real) == 1 && real == 3);
  assert(sscanf("key=value;", "%[a-z]=%7[^;]", word, rest) == 2 && strcmp(rest, "value") == 0);
  assert(sscanf("]-x", "%[]-]", word) == 1 && strcmp(word, "]-") == 0);
  assert(sscanf(" ab", "%2c", word) == 1 && memcmp(word, " a", 2) == 0);
  assert(sscanf("toolongword", "%7s%s", word, rest) == 2 && strcmp(rest, "word") == 0);
  assert(sscanf("heap text", "%ms", &made) == 1 && strcmp(made, "heap") == 0);
  free(made);
  assert(sscanf("1 2", "%2$d %1$d", &a, &b) == 2 && a == 2 && b == 1);
  assert(sscanf("5 % (nil)", "%d%% %p", &a, &address) == 2 && address == NULL);
  assert(sscanf("", "%d", &a) == EOF && sscanf("  ", " x") == EOF && sscanf("x", "%d", &a) == 0);
  assert(sscanf("7", "%d %d", &a, &b) == 1 && sscanf("7;8", "%d,%d", &a, &b) == 1);
  assert(listed("3 x", "%d %s", &a, word) == 2 && a == 3 && strcmp(word, "x") == 0);
  return 0;
}
