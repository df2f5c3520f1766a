// getopt and its long forms, on every command line of three words from a list.
// check: -n 1 => verified
// native
#include <getopt.h>
#include <stdio.h>

static int flag;
static const struct option options[] = {{"size", required_argument, NULL, 's'},
                                        {"silent", no_argument, &flag, 7},
                                        {"color", optional_argument, NULL, 'c'},
                                        {0}};
static char *words[] = {"x", "--", "-ab", "-bcd", "-z", "--si", "--size", "--silent=1", "-col=2"};
static const char *letters[] = {"ab:c::", ":ab:", "+ab:", "-ab:c"};

int main(void) {
  opterr = 0;
  for (int line = 0; line < 9 * 9 * 9; line++) {
    char *argv[] = {"program", words[line % 9], words[line / 9 % 9], words[line / 81], NULL};
    const char *shorts = letters[line % 4];
    int option, which = -1, style = line / 5 % 3;
    optind = flag = 0;
    do {
      option = style == 0   ? getopt(4, argv, shorts)
               : style == 1 ? getopt_long(4, argv, shorts, options, &which)
                            : getopt_long_only(4, argv, shorts, options, &which);
      printf("%d %d %s %d|", option, optind, optarg, option == '?' || option == ':' ? optopt : 0);
    } while (option != -1);
    printf("%d %d %s %s %s\n", which, flag, argv[1], argv[2], argv[3]);
  }
  return 0;
}
