/* Implicit declarations, K&R definitions, and calls that do not match them. */
// check: -n 1 -std=gnu89 => verified
// native: -std=gnu89
#include <assert.h>

char *optarg;
int optind;
double scale();

twice(n) { return 2 * n; }

double scale(x, factor) float x; char factor; { return x * factor; }

silent() {}

main(argc, argv) char **argv; {
  int (*loose)() = twice;
  char text[16], *words[3];
  silent(1, 2);
  assert(later(3, 4) == 3 && loose(4, 5) == 8 && scale(1.5, 2) == 3);
  sprintf(text, "%d", atoi("12") + abs(-1));
  assert(strlen(text) == 2 && strcmp(text, "13") == 0 && sqrt(4.0) == 2 && toupper('a') == 'A');
  words[0] = "old", words[1] = "-n5", words[2] = 0;
  assert(getopt(2, words, "n:") == 'n' && *optarg == '5' && optind == 2);
  exit(0);
}

later(first) { return first; }
