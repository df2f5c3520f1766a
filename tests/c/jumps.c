// setjmp and longjmp: out of recursion and callbacks, and many times to one place.
// check: -n 1 => verified
// native
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf outer;
static sigjmp_buf masked;

static void dive(int depth, int value) {
  char scratch[depth + 1];
  scratch[depth] = 0;
  if (depth == scratch[depth]) longjmp(outer, value);
  dive(depth - 1, value);
}

static int escape(const void *a, const void *b) { siglongjmp(masked, *(int *)a + *(int *)b); }

int main(int argc, char **argv) {
  int kept = argc + 6, cells[2] = {1, 2};
  volatile int rounds = 0;
  switch (setjmp(outer)) {
    case 0: dive(5, 0);
    case 1: if (++rounds < 4) dive(3, 1); dive(0, 9);
    case 9: break;
    default: abort();
  }
  assert(rounds == 4 && kept == 7);
  for (volatile int i = 0; i < 3; i++) {
    jmp_buf inner;
    if (!setjmp(inner)) longjmp(inner, 1);
  }
  if (sigsetjmp(masked, 1) != 3) qsort(cells, 2, sizeof *cells, escape), abort();
  assert(cells[1] == 2);
  return 0;
}
