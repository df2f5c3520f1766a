// The tables in which flang describes derived types, as its module `__fortran_type_info` lays them
// out.
#pragma once

#include "descriptor.h"

// A pointer component of those tables: a descriptor, of which only the base and an extent are read.
#define SCALAR_OF(Type, words) struct { const Type *first; long rest[words - 1]; }
#define ARRAY_OF(Type, words) struct { const Type *first; long head[3], count, rest[words - 5]; }

typedef struct {
  const char *text;
  long length, rest;
} Name;

typedef struct {
  char genre;
  long value;
} Parameter;

enum { DATA_COMPONENT = 1, POINTER_COMPONENT, ALLOCATABLE_COMPONENT };
enum { EXPLICIT_PARAMETER = 2 };

typedef struct {
  Name name;
  unsigned char genre, category, kind, rank;
  long offset;
  Parameter length;
  SCALAR_OF(DerivedType, 5) derived;
  ARRAY_OF(Parameter, 8) length_parameters;
  // A lower and an upper one for each dimension.
  SCALAR_OF(Parameter, 11) bounds;
  const void *initial;
} Component;

typedef struct {
  Name name;
  long offset;
  void *initial;
} ProcedureComponent;

// The final procedure for rank R is `SCALAR_FINAL + R`.
enum {
  SCALAR_ASSIGNMENT = 1, ELEMENTAL_ASSIGNMENT,
  READ_FORMATTED, READ_UNFORMATTED, WRITE_FORMATTED, WRITE_UNFORMATTED,
  ELEMENTAL_FINAL, ASSUMED_RANK_FINAL, SCALAR_FINAL,
};

typedef struct {
  // Bit N of `takes_descriptor` is about argument N.
  unsigned char which, takes_descriptor, is_type_bound, takes_contiguous;
  void *procedure;
} Special;

struct DerivedType {
  ARRAY_OF(void, 8) bindings;
  Name name;
  long bytes;
  SCALAR_OF(DerivedType, 5) uninstantiated;
  ARRAY_OF(long, 6) kind_parameters;
  ARRAY_OF(char, 6) length_kinds;
  ARRAY_OF(Component, 8) components;
  ARRAY_OF(ProcedureComponent, 8) procedures;
  ARRAY_OF(Special, 8) specials;
  unsigned special_set;
  // A parent is the first component.
  unsigned char has_parent, needs_no_initialization, needs_no_destruction, needs_no_finalization;
};

#define EACH(item, table) \
  for (__auto_type item = (table).first; item && item != (table).first + (table).count; item++)

static inline const Special *find_special(const DerivedType *type, int which) {
  if (type->special_set >> which & 1) {
    EACH(special, type->specials) {
      if (special->which == which) return special;
    }
  }
  return NULL;
}

// The bytes of one value of an intrinsic type, or of one character.
static inline size_t kind_bytes(Category category, int kind) {
  bool is_float = category == REAL || category == COMPLEX;
  size_t bytes = !is_float ? kind : kind == 10 ? 16 : kind == 3 ? 2 : kind;
  return category == COMPLEX ? 2 * bytes : bytes;
}

// Describes a component of the object at an address. Of a pointer or an allocatable, this gives
// the descriptor that it has before it is given a target.
SHARED(void, derived_describe, Descriptor *d, const Component *component, char *object);
SHARED(void, derived_initialize, const Descriptor *d);
SHARED(void, derived_finalize, const Descriptor *d);
// Deallocates the allocatable components, with no finalization.
SHARED(void, derived_release, const Descriptor *d);
// Makes bitwise copies independent, by giving them copies of their allocatable components.
SHARED(void, derived_separate, const Descriptor *d);

enum { REALLOCATES = 1, FINALIZES = 2, MAY_BE_DEFINED = 4, KEEPS_LENGTH = 8, POLYMORPHIC = 16 };

SHARED(void, assign_array, Descriptor *to, const Descriptor *from, int flags);
// Copies the bytes of the elements, where both are apart. Strings are cut or padded.
SHARED(void, assign_bytes, const Descriptor *to, const Descriptor *from);
