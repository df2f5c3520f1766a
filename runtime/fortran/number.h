// Reads an element of any numeric type, as a wider one.
#pragma once

#include "descriptor.h"

static inline double load_real(const Descriptor *d, const char *at) {
  if (d->type == TYPE_REAL8) return *(const double *)at;
  if (d->type == TYPE_REAL4) return *(const float *)at;
  if (descriptor_category(d->type) == INTEGER) return descriptor_load(at, d->element_bytes);
  __mpisv_unknown("this intrinsic is supported only for reals of kinds 4 and 8");
}

static inline _Complex double load_complex(const Descriptor *d, const char *at) {
  if (d->type == TYPE_COMPLEX8) return *(const _Complex double *)at;
  if (d->type == TYPE_COMPLEX4) return *(const _Complex float *)at;
  return load_real(d, at);
}
