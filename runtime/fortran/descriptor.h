// flang's descriptor of an array or a scalar, which extends `CFI_cdesc_t`.
#pragma once

#include "support.h"

enum { MOST_DIMENSIONS = 15, DESCRIPTOR_VERSION = 20180515 };
enum { PLAIN, POINTER, ALLOCATABLE };
typedef enum { INTEGER, REAL, COMPLEX, CHARACTER, LOGICAL, DERIVED } Category;

// The values of `Descriptor.type`.
enum {
  TYPE_OTHER = -1,
  TYPE_INTEGER1 = 7, TYPE_INTEGER2, TYPE_INTEGER4, TYPE_INTEGER8, TYPE_INTEGER16,
  TYPE_LOGICAL2 = 13, TYPE_LOGICAL4, TYPE_LOGICAL8,
  TYPE_REAL2 = 25, TYPE_REAL3, TYPE_REAL4, TYPE_REAL8, TYPE_REAL10, TYPE_REAL16 = 31,
  TYPE_COMPLEX2, TYPE_COMPLEX3, TYPE_COMPLEX4, TYPE_COMPLEX8, TYPE_COMPLEX10, TYPE_COMPLEX16 = 38,
  TYPE_LOGICAL1, TYPE_CHARACTER1, TYPE_DERIVED = 42, TYPE_CHARACTER2, TYPE_CHARACTER4,
};

// The stride is in bytes.
typedef struct {
  long lower, extent, stride;
} Dimension;

// A program's descriptors have only `rank` dimensions, so none is ever copied as a whole. If there
// is an addendum, the address of the derived type follows them.
typedef struct {
  char *base;
  size_t element_bytes;
  int version;
  unsigned char rank;
  signed char type;
  unsigned char attribute, has_addendum;
  Dimension dimensions[MOST_DIMENSIONS + 1];
} Descriptor;

typedef struct DerivedType DerivedType;

static inline const DerivedType *derived_type(const Descriptor *d) {
  return d->has_addendum ? *(const DerivedType *const *)&d->dimensions[d->rank] : NULL;
}

static inline void set_derived_type(Descriptor *d, const DerivedType *type) {
  d->has_addendum = true;
  *(const DerivedType **)&d->dimensions[d->rank] = type;
}

// Lets reports call an allocatable's memory by the allocatable's name.
static inline void name_block(const Descriptor *d) {
  size_t addendum = d->has_addendum ? 2 * sizeof(long) : 0;
  __mpisv_fortran_name(d->base, d, offsetof(Descriptor, dimensions[d->rank]) + addendum);
}

static inline long elements(const Descriptor *d) {
  long count = 1;
  for (int i = 0, rank = d->rank; i < rank; i++) count *= d->dimensions[i].extent;
  return count;
}

// The element at a place in array element order. Every place of a scalar is the scalar.
static inline char *element(const Descriptor *d, long place) {
  char *at = d->base;
  for (int i = 0, rank = d->rank; i < rank; i++) {
    long extent = d->dimensions[i].extent;
    at += place % extent * d->dimensions[i].stride;
    place /= extent;
  }
  return at;
}

// Hot loops go column by column: they find the first element of each, and then step by the stride.
static inline long column_length(const Descriptor *d) {
  return d->rank ? d->dimensions->extent : 1;
}
static inline long column_stride(const Descriptor *d) {
  return d->rank ? d->dimensions->stride : 0;
}

// The lowest bit is enough, and asking for it decides nothing.
static inline bool is_true(const char *logical) { return *logical & 1; }

SHARED(Category, descriptor_category, int type);
SHARED(int, descriptor_type, Category category, int kind);
// Makes it describe scalars or an array without bounds. There need be no room for an addendum.
SHARED(void, descriptor_start, Descriptor *d, int type, size_t element_bytes, int rank, void *base);
// The same, with the type of another.
SHARED(void, descriptor_start_like, Descriptor *d, const Descriptor *mold, int rank);
SHARED(void, descriptor_copy, Descriptor *to, const Descriptor *from);
SHARED(void, descriptor_set_bounds, Descriptor *d, int dimension, long lower, long upper);
// Gives it the strides of a contiguous array, and returns its size in bytes.
SHARED(size_t, descriptor_pack, Descriptor *d);
// Gives it room for these extents, with lower bounds of 1. Null stands for those that it has.
SHARED(void, descriptor_allocate, Descriptor *d, const long *extents);
SHARED(bool, descriptor_is_contiguous, const Descriptor *d);
// Ends the run unless `other` is absent, a scalar, or of the array's shape.
SHARED(void, descriptor_conform, const Descriptor *array, const Descriptor *other,
       const char *what);
// Checks the argument `dim`, and returns it counted from zero.
SHARED(int, descriptor_dimension, const Descriptor *array, int dim);
// The array without one dimension, whose elements begin the lines along that dimension.
SHARED(void, descriptor_across, Descriptor *d, const Descriptor *array, int dimension);
SHARED(long, descriptor_load, const void *integer, size_t bytes);
SHARED(void, descriptor_store, void *integer, size_t bytes, long value);

static inline long integer_at(const Descriptor *d, long place) {
  return descriptor_load(element(d, place), d->element_bytes);
}

static inline void set_integer_at(const Descriptor *d, long place, long value) {
  descriptor_store(element(d, place), d->element_bytes, value);
}
