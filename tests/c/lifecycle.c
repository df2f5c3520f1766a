// Constructors, cleanups, exit handlers and destructors run in glibc's order.
// check: -n 1 => verified
// native
#include <assert.h>
#include <stdlib.h>

static int step;

__attribute__((constructor(200))) static void second(void) { assert(step++ == 1); }
__attribute__((constructor(101))) static void first(void) { assert(step++ == 0); }
__attribute__((destructor(101))) static void last(void) { assert(step++ == 7); }
__attribute__((destructor(200))) static void before_last(void) { assert(step++ == 6); }

static void cleanup(int *own) { assert(step++ == *own); }
static void late(void) { assert(step++ == 4); }
static void older(void) { assert(step++ == 5); }
static void newer(void) { assert(step++ == 3 && atexit(late) == 0); }

int main(void) {
  __attribute__((cleanup(cleanup))) int own = 2;
  return atexit(older) + atexit(newer);
}
