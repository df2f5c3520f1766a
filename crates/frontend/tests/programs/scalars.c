/* Wide and odd integers, floats and atomics. */
typedef unsigned __int128 u128;

u128 mix(u128 a, int pick) {
  u128 b = pick ? a * ((u128)0x123456789 << 64 | 7) : ~a;
  return b / 3 + (b >> 65);
}

int wide_switch(__int128 x) {
  switch (x) {
  case -1: return 1;
  case (__int128)1 << 64: return 2;
  case 0: return 3;
  }
  return 4;
}

long odd(_BitInt(17) a, unsigned _BitInt(70) b) {
  _BitInt(17) kept[2] = {a, -a};
  return kept[1] * 3 + (long)(b << 60 >> 62);
}

int orderings(double a, double b) {
  return (a < b) | (a <= b) << 1 | (a > b) << 2 | (a >= b) << 3 | (a == b) << 4 | (a != b) << 5 |
         __builtin_isunordered(a, b) << 6 | __builtin_islessgreater(a, b) << 7 | !(a < b) << 8;
}

int signs(int a, unsigned b) {
  return (a > 1) | (b > 1) << 1 | (a >= -3) << 2 | (b >= 5u) << 3 | (a / 2 + a % 2 + (a >> 1)) << 4;
}

double _Complex shift(double _Complex z, float _Complex w) { return -z + w; }
_Bool both(_Bool a, _Bool b) { return a && b; }

int counter = 5;

int main(void) {
  int expected = 7;
  u128 mixed = mix(99, 1) + mix(5, 0);
  note(mixed);
  note(mixed >> 64);
  note(wide_switch(-1) + 10 * wide_switch((__int128)1 << 64) + 100 * wide_switch(0) + 1000 * wide_switch(~0ul));
  note(odd(1234, 0x3ff));
  note(orderings(1, 2));
  note(orderings(2, 2));
  note(orderings(3, 2));
  note(orderings(__builtin_nan(""), 2));
  note(signs(-3, -3));
  note(__imag__ shift(1 + 2i, 3 + 7i));
  note(both(2, 0.5));
  note(__atomic_fetch_add(&counter, 2, __ATOMIC_SEQ_CST));
  note(__atomic_compare_exchange_n(&counter, &expected, 9, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
  note(__atomic_compare_exchange_n(&counter, &expected, 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
  note(expected);
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  note(__atomic_fetch_nand(&counter, 3, __ATOMIC_SEQ_CST));
  note(__atomic_fetch_max(&counter, 4, __ATOMIC_SEQ_CST));
  note(__atomic_fetch_min(&counter, -4, __ATOMIC_SEQ_CST));
  note(__atomic_exchange_n(&counter, 0, __ATOMIC_SEQ_CST));
  return 0;
}
