// `random_number` and its seed, with the sequence of flang's: Park and Miller's minimal standard.
//
// provides: _FortranARandom*

#include <time.h>

#include "descriptor.h"

enum { MODULUS = 2147483647, MULTIPLIER = 48271, WORD_BITS = 30 };

// The next word that is drawn.
static unsigned long state = MULTIPLIER;

static unsigned long draw(void) {
  unsigned long word = state;
  state = state * MULTIPLIER % MODULUS;
  return word;
}

static void set_state(unsigned long seed) {
  state = seed % MODULUS;
  state += state == 0;
}

void _FortranARandomNumber(const Descriptor *harvest, SOURCE) {
  __mpisv_assume("`random_number` gives flang's sequence, from the same seed in each run");
  for (long i = 0, count = elements(harvest); i < count; i++) {
    unsigned long bits = draw();
    if (harvest->type == TYPE_REAL4) {
      *(float *)element(harvest, i) =
          (__builtin_elementwise_min(bits >> 6, 0x1fffffeUL)) * 0x1p-25f;
    } else if (harvest->type == TYPE_REAL8) {
      bits = bits << WORD_BITS | ((draw() - 1) & ((1 << WORD_BITS) - 1));
      *(double *)element(harvest, i) = (bits >> 7) * 0x1p-54;
    } else {
      __mpisv_unknown("`random_number` is supported only for reals of kinds 4 and 8");
    }
  }
}

void _FortranARandomSeedDefaultPut(void) { state = MULTIPLIER; }

void _FortranARandomInit(bool repeatable, UNUSED bool image_distinct) {
  set_state(repeatable ? MULTIPLIER : time(NULL));
}

static bool is_present(const Descriptor *d) { return d && d->base; }

void _FortranARandomSeed(const Descriptor *size, const Descriptor *put, const Descriptor *get,
                         SOURCE) {
  if (is_present(size)) {
    set_integer_at(size, 0, 1);
  } else if (is_present(put)) {
    set_state(integer_at(put, 0));
  } else if (is_present(get)) {
    set_integer_at(get, 0, state);
  } else {
    _FortranARandomSeedDefaultPut();
  }
}

void _FortranARandomSeedSize(const Descriptor *d, SOURCE) { _FortranARandomSeed(d, 0, 0, 0, 0); }
void _FortranARandomSeedPut(const Descriptor *d, SOURCE) { _FortranARandomSeed(0, d, 0, 0, 0); }
void _FortranARandomSeedGet(const Descriptor *d, SOURCE) { _FortranARandomSeed(0, 0, d, 0, 0); }
