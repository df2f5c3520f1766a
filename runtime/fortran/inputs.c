// The module `mpisv`, which makes symbolic inputs.
//
// provides: mpisv_symbolic_ mpisv_range_ mpisv_assume_

#include <mpisv.h>

#include "descriptor.h"

void mpisv_symbolic_(const Descriptor *variable, const char *name, size_t length) {
  char *string = c_string(name, length);
  mpisv_symbolic(variable->base, elements(variable) * variable->element_bytes, string);
  free(string);
}

int mpisv_range_(const int *low, const int *high, const char *name, size_t length) {
  char *string = c_string(name, length);
  int value = mpisv_range(*low, *high, string);
  free(string);
  return value;
}

void mpisv_assume_(const char *condition) { mpisv_assume(is_true(condition)); }
