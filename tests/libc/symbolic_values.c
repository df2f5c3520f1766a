// The library is exact on inputs: through terms where it can be, and otherwise value by value.
// check: -n 1 => verified
// check: -n 1 --engine symbolic => verified
// check: -n 1 -DBOUND=0.9 => violation assertion
#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <mpisv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef BOUND
#define BOUND 1
#endif

int main(void) {
  int n = mpisv_range(-3, 12, "n"), back;
  char letter = mpisv_range('a', 'z', "letter"), word[] = {letter, 0}, text[16];
  assert(fabs(n) == abs(n) && sqrt(n * n) == abs(n) && floor(n + 0.5) == n && fmax(n, 0) >= 0);
  assert(isalpha(letter) && toupper(letter) == letter - 32 && strlen(word) == 1);
  assert(strcmp(strcpy(text, word), "A") > 0 && memcmp(text, word, 2) == 0);
  FILE *file = tmpfile();
  fwrite(&n, sizeof n, 1, file);
  rewind(file);
  assert(fread(&back, sizeof back, 1, file) == 1 && back == n);
  sprintf(text, "%d", n);
  assert(atoi(text) == n);
  assert(sin(n) < BOUND); //~ assertion
  return 0;
}
