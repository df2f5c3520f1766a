#include <setjmp.h>

void use(void *);

int uninitialized(int set) {
  int x;
  if (set) x = 1;
  return x;
}

int after_scope(void) {
  int *p;
  { int inner = 1; p = &inner; }
  return *p;
}

long too_wide(void) {
  int narrow = 1;
  return *(long *)&narrow;
}

void unused_faults(int *p, int n) {
  int loaded = *p, quotient = 1 / n;
}

void variable_length(int n) {
  double rows[n][3];
  use(rows);
}

int resumed(jmp_buf buffer) {
  int x = 1;
  if (setjmp(buffer)) return x;
  x = 2;
  use(buffer);
  return 0;
}
