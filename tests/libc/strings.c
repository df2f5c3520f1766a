// string.h and ctype.h. The pointers are volatile so that the compiler folds none of the calls.
// check: -n 1 => verified
// native
#define _GNU_SOURCE
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *volatile text = "hello, World";

static void searching(void) {
  assert(strlen(text) == 12 && strnlen(text, 5) == 5);
  assert(strchr(text, 'l') == text + 2 && strrchr(text, 'l') == text + 10 && !strchr(text, 'z'));
  assert(strchr(text, 0) == text + 12 && strchrnul(text, 'z') == text + 12);
  assert(memchr(text, 'o', 5) == text + 4 && !memchr(text, 'o', 4));
  assert(memrchr(text, 'o', 12) == text + 8 && memmem(text, 12, "Wo", 2) == text + 7);
  assert(strspn(text, "leh") == 4 && strcspn(text, " ,") == 5 && strpbrk(text, "W ") == text + 6);
  assert(strstr(text, "lo,") == text + 3 && strstr(text, "") == text && !strstr(text, "world"));
  assert(strcasestr(text, "WORLD") == text + 7);
  char line[] = ",a,,bc,", fields[] = "x::y", *rest = fields;
  assert(!strcmp(strtok(line, ","), "a") && !strcmp(strtok(NULL, ","), "bc") && !strtok(NULL, ","));
  assert(*strsep(&rest, ":") == 'x' && !*strsep(&rest, ":") && *strsep(&rest, ":") == 'y' && !rest);
}

static void copying(void) {
  char to[20];
  assert(strcpy(to, text) == to && strcat(to, "!") == to && !strcmp(to, "hello, World!"));
  assert(strncat(to, text, 2) == to && strlen(to) == 15);
  assert(strncpy(to, text + 10, 6) == to && !memcmp(to, "ld\0\0\0\0 ", 7));
  assert(stpcpy(to, text) == to + 12 && mempcpy(to, text, 3) == to + 3);
  assert(memccpy(to, text, ',', 12) == to + 6 && !memccpy(to, text, 'z', 12));
  char *whole = strdup(text), *part = strndup(text, 4);
  assert(!strcmp(whole, text) && !strcmp(part, "hell"));
  assert(strcmp(part, whole) < 0 && !strncmp(part, whole, 4) && memcmp(whole, "hellp", 5) < 0);
  assert(strcmp(text, "\xff") < 0 && !strcasecmp(text, "HELLO, world"));
  assert(strncasecmp(text, "HF", 2) < 0);
  free(whole);
  free(part);
}

int main(void) {
  searching();
  copying();
  const char *paths[] = {"", "/", "a", "/a", "a/", "a//b//", "/a/b"};
  for (int i = 0; i < 7; i++) {
    char first[8], second[8];
    printf("%s %s\n", dirname(strcpy(first, paths[i])), basename(strcpy(second, paths[i])));
  }
  int (*volatile tests[])(int) = {isalnum, isalpha, isblank, iscntrl, isdigit,  isgraph, islower,
                                  isprint, ispunct, isspace, isupper, isxdigit, tolower, toupper};
  for (int c = -128; c < 256; c++) {
    for (int i = 0; i < 14; i++) printf("%d ", tests[i](c));
    printf("%d %d %d\n", isalpha(c), ispunct(c), (*__ctype_toupper_loc())[c]);
  }
  char message[64];
  printf("%s; %s; %s\n", strerror(EDOM), strerror(-5), strerror_r(EIO, message, sizeof message));
  assert(!strcmp(setlocale(LC_ALL, "C"), "C"));
  return 0;
}
