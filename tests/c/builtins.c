// Builtins, atomics and the GNU extensions of control flow.
// check: -n 1 => verified
// native
#include <assert.h>
#include <limits.h>
#include <stdatomic.h>

static _Thread_local int own = 3;

static int interpret(const char *code) {
  static void *const labels[] = {&&add, &&twice, &&stop};
  int value = 0;
  goto *labels[*code++];
add: value++; goto *labels[*code++];
twice: value *= 2; goto *labels[*code++];
stop: return value;
}

int main(void) {
  volatile unsigned word = 0x00f0;
  volatile int most = INT_MAX;
  volatile double real = 8;
  int result;
  long wide;
  assert(__builtin_popcount(word) == 4 && __builtin_clz(word) == 24 && __builtin_ctzl(word) == 4);
  assert(__builtin_bswap32(word) == 0xf0000000 && !__builtin_parity(word));
  assert(__builtin_rotateright32(word, 8) == 0xf0000000 && __builtin_ffs(word) == 5);
  assert(__builtin_add_overflow(most, 1, &result) && result == INT_MIN);
  assert(!__builtin_mul_overflow(most, 4L, &wide) && __builtin_expect(wide > most, 1));
  assert(__builtin_frexp(real, &result) == 0.5 && result == 4 && __builtin_isnormal(real));
  __builtin_prefetch(&result);
  atomic_int counter = 1;
  int expected = 3;
  assert(atomic_fetch_add(&counter, 2) == 1 && atomic_compare_exchange_strong(&counter, &expected, 5));
  assert(atomic_exchange(&counter, 0) == 5 && __sync_fetch_and_or(&own, 4) == 3 && own == 7);
  atomic_thread_fence(memory_order_seq_cst);
  assert(interpret("\0\0\1\0\2") == 5 && ({ int inner = own; inner ?: 1; }) == 7);
  switch (word) {
    case 1 ... 1000: return 0;
    default: __builtin_unreachable();
  }
}
