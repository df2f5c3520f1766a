// Making descriptors, and the inquiries that read them.
//
// provides: fortran.descriptor_* _FortranAIsContiguous _FortranAIsAssumedSize _FortranASize*
// provides: _FortranA*bound _FortranALboundDim _FortranAShape

#include "descriptor.h"

Category descriptor_category(int type) {
  if (type == TYPE_LOGICAL1 || (type >= TYPE_LOGICAL2 && type <= TYPE_LOGICAL8)) return LOGICAL;
  if (type == TYPE_CHARACTER1 || type >= TYPE_CHARACTER2) return CHARACTER;
  if (type == TYPE_OTHER || type > TYPE_CHARACTER1) return DERIVED;
  return type < TYPE_REAL2 ? INTEGER : type < TYPE_COMPLEX2 ? REAL : COMPLEX;
}

int descriptor_type(Category category, int kind) {
  static const signed char types[][17] = {
      [INTEGER] = {[1] = TYPE_INTEGER1, TYPE_INTEGER2, [4] = TYPE_INTEGER4, [8] = TYPE_INTEGER8,
                   [16] = TYPE_INTEGER16},
      [REAL] = {[2] = TYPE_REAL2, TYPE_REAL3, TYPE_REAL4, [8] = TYPE_REAL8, [10] = TYPE_REAL10,
                [16] = TYPE_REAL16},
      [COMPLEX] = {[2] = TYPE_COMPLEX2, TYPE_COMPLEX3, TYPE_COMPLEX4, [8] = TYPE_COMPLEX8,
                   [10] = TYPE_COMPLEX10, [16] = TYPE_COMPLEX16},
      [CHARACTER] = {[1] = TYPE_CHARACTER1, TYPE_CHARACTER2, [4] = TYPE_CHARACTER4},
      [LOGICAL] = {[1] = TYPE_LOGICAL1, TYPE_LOGICAL2, [4] = TYPE_LOGICAL4, [8] = TYPE_LOGICAL8},
  };
  return category == DERIVED ? TYPE_DERIVED : types[category][kind];
}

void descriptor_start(Descriptor *d, int type, size_t element_bytes, int rank, void *base) {
  d->base = base;
  d->element_bytes = element_bytes;
  d->version = DESCRIPTOR_VERSION;
  d->rank = rank;
  d->type = type;
  d->attribute = PLAIN;
  d->has_addendum = false;
  memset(d->dimensions, 0, rank * sizeof(Dimension));
}

void descriptor_start_like(Descriptor *d, const Descriptor *mold, int rank) {
  descriptor_start(d, mold->type, mold->element_bytes, rank, NULL);
  if (mold->has_addendum) set_derived_type(d, derived_type(mold));
}

void descriptor_copy(Descriptor *to, const Descriptor *from) {
  size_t addendum = from->has_addendum ? sizeof(DerivedType *) : 0;
  memmove(to, from, offsetof(Descriptor, dimensions) + from->rank * sizeof(Dimension) + addendum);
}

void descriptor_set_bounds(Descriptor *d, int dimension, long lower, long upper) {
  d->dimensions[dimension].lower = upper >= lower ? lower : 1;
  d->dimensions[dimension].extent = upper >= lower ? upper - lower + 1 : 0;
}

size_t descriptor_pack(Descriptor *d) {
  size_t bytes = d->element_bytes;
  for (int i = 0; i < d->rank; i++) {
    d->dimensions[i].stride = bytes;
    bytes *= d->dimensions[i].extent;
  }
  return bytes;
}

void descriptor_allocate(Descriptor *d, const long *extents) {
  for (int i = 0; i < d->rank; i++) {
    descriptor_set_bounds(d, i, 1, extents ? extents[i] : d->dimensions[i].extent);
  }
  d->attribute = ALLOCATABLE;
  d->base = malloc(descriptor_pack(d));
}

bool descriptor_is_contiguous(const Descriptor *d) {
  long bytes = d->element_bytes;
  bool follows = true;
  for (int i = 0, rank = d->rank; i < rank; i++) {
    long extent = d->dimensions[i].extent;
    follows &= (extent == 1) | (d->dimensions[i].stride == bytes);
    bytes *= extent;
  }
  return follows | (bytes == 0);
}

void descriptor_conform(const Descriptor *array, const Descriptor *other, const char *what) {
  for (int i = 0; other && i < other->rank; i++) {
    long own = array->dimensions[i].extent, extent = other->dimensions[i].extent;
    if (own != extent) {
      CRASH("the shapes in %s differ: %ld against %ld in dimension %d", what, own, extent, i + 1);
    }
  }
}

int descriptor_dimension(const Descriptor *array, int dim) {
  if (dim < 1 || dim > array->rank) CRASH("`dim` is %d for an array of rank %d", dim, array->rank);
  return dim - 1;
}

void descriptor_across(Descriptor *d, const Descriptor *array, int dimension) {
  descriptor_start_like(d, array, array->rank ? array->rank - 1 : 0);
  d->base = array->base;
  for (int i = 0; i < d->rank; i++) d->dimensions[i] = array->dimensions[i + (i >= dimension)];
}

long descriptor_load(const void *integer, size_t bytes) {
  switch (bytes) {
    case 1: return *(const signed char *)integer;
    case 2: return *(const short *)integer;
    case 4: return *(const int *)integer;
    case 8: return *(const long *)integer;
    default: __mpisv_unknown("`integer(16)` is not supported in intrinsics and in I/O");
  }
}

void descriptor_store(void *integer, size_t bytes, long value) {
  switch (bytes) {
    case 1: *(signed char *)integer = value; break;
    case 2: *(short *)integer = value; break;
    case 4: *(int *)integer = value; break;
    case 8: *(long *)integer = value; break;
    default: *(__int128 *)integer = value;
  }
}

bool _FortranAIsContiguous(const Descriptor *d) { return descriptor_is_contiguous(d); }

bool _FortranAIsAssumedSize(const Descriptor *d) {
  return d->rank > 0 && d->dimensions[d->rank - 1].extent == -1;
}

long _FortranASize(const Descriptor *d, SOURCE) { return elements(d); }

long _FortranASizeDim(const Descriptor *d, int dim, SOURCE) {
  return d->dimensions[descriptor_dimension(d, dim)].extent;
}

static long lower_bound(const Dimension *dimension) {
  return dimension->extent == 0 ? 1 : dimension->lower;
}

long _FortranALboundDim(const Descriptor *d, int dim, SOURCE) {
  return lower_bound(&d->dimensions[descriptor_dimension(d, dim)]);
}

void _FortranALbound(char *result, const Descriptor *d, int kind, SOURCE) {
  for (int i = 0; i < d->rank; i++) {
    descriptor_store(result + i * kind, kind, lower_bound(&d->dimensions[i]));
  }
}

void _FortranAUbound(char *result, const Descriptor *d, int kind, SOURCE) {
  for (int i = 0; i < d->rank; i++) {
    const Dimension *dimension = &d->dimensions[i];
    descriptor_store(result + i * kind, kind, lower_bound(dimension) + dimension->extent - 1);
  }
}

void _FortranAShape(char *result, const Descriptor *d, int kind, SOURCE) {
  for (int i = 0; i < d->rank; i++) {
    descriptor_store(result + i * kind, kind, d->dimensions[i].extent);
  }
}
