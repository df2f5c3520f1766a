// The intrinsics that rearrange the elements of an array of any type.
//
// provides: _FortranAReshape _FortranA*shift* _FortranAPack _FortranAUnpack _FortranASpread
// provides: _FortranATranspose _FortranATransfer*

#include "derived.h"

static void allocate_like(Descriptor *result, const Descriptor *mold, int rank,
                          const long *extents) {
  descriptor_start_like(result, mold, rank);
  descriptor_allocate(result, extents);
}

static void allocate_shaped(Descriptor *result, const Descriptor *mold, const Descriptor *shape) {
  descriptor_start_like(result, mold, shape->rank);
  memcpy(result->dimensions, shape->dimensions, shape->rank * sizeof(Dimension));
  descriptor_allocate(result, NULL);
}

static void put(const Descriptor *result, long place, const char *value) {
  memcpy(element(result, place), value, result->element_bytes);
}

void _FortranAReshape(Descriptor *result, const Descriptor *source, const Descriptor *shape,
                      const Descriptor *pad, const Descriptor *order, SOURCE) {
  long extents[MOST_DIMENSIONS], given = elements(source), padding = pad ? elements(pad) : 0;
  int rank = elements(shape), seen = 0;
  for (int i = 0; i < rank; i++) {
    if ((extents[i] = integer_at(shape, i)) < 0) CRASH("`reshape` is given a negative extent");
  }
  allocate_like(result, source, rank, extents);
  long count = elements(result);
  if (count > given && padding == 0)
    CRASH("`reshape` needs %ld elements and has %ld", count, given);
  Descriptor permuted;
  descriptor_copy(&permuted, result);
  for (int i = 0; order && i < rank; i++) {
    long next = integer_at(order, i);
    if (next < 1 || next > rank || seen >> next & 1)
      CRASH("`order` of `reshape` is no permutation");
    seen |= 1 << next;
    permuted.dimensions[i] = result->dimensions[next - 1];
  }
  long done = order || !descriptor_is_contiguous(source) ? 0 : lesser(count, given);
  memcpy(result->base, source->base, done * result->element_bytes);
  for (long i = done; i < count; i++) {
    put(&permuted, i, i < given ? element(source, i) : element(pad, (i - given) % padding));
  }
  derived_separate(result);
}

// What `eoshift` shifts in is `boundary`, or else zeros or blanks.
static void shift(Descriptor *result, const Descriptor *source, const Descriptor *shifts, int dim,
                  bool is_circular, const Descriptor *boundary) {
  int along = descriptor_dimension(source, dim);
  Descriptor from, to;
  allocate_shaped(result, source, source);
  descriptor_across(&from, source, along);
  descriptor_across(&to, result, along);
  descriptor_conform(&to, shifts, "a shift");
  descriptor_conform(&to, boundary, "a shift");
  long length = source->dimensions[along].extent, bytes = source->element_bytes;
  for (long line = 0, lines = elements(&to); line < lines; line++) {
    long distance = integer_at(shifts, line);
    char *target = element(&to, line), *first = element(&from, line);
    for (long i = 0; i < length; i++, target += result->dimensions[along].stride) {
      long place = is_circular ? (i + distance % length + length) % length : i + distance;
      if (place >= 0 && place < length) {
        memcpy(target, first + place * source->dimensions[along].stride, bytes);
      } else if (boundary) {
        memcpy(target, element(boundary, line), bytes);
      } else {
        memset(target, source->type == TYPE_CHARACTER1 ? ' ' : 0, bytes);
      }
    }
  }
  derived_separate(result);
}

void _FortranACshift(Descriptor *result, const Descriptor *source, const Descriptor *shifts,
                     int dim, SOURCE) {
  shift(result, source, shifts, dim, true, NULL);
}

void _FortranAEoshift(Descriptor *result, const Descriptor *source, const Descriptor *shifts,
                      const Descriptor *boundary, int dim, SOURCE) {
  shift(result, source, shifts, dim, false, boundary);
}

void _FortranACshiftVector(Descriptor *result, const Descriptor *source, long distance, SOURCE) {
  Descriptor shifts;
  descriptor_start(&shifts, TYPE_INTEGER8, sizeof distance, 0, &distance);
  shift(result, source, &shifts, 1, true, NULL);
}

void _FortranAEoshiftVector(Descriptor *result, const Descriptor *source, long distance,
                            const Descriptor *boundary, SOURCE) {
  Descriptor shifts;
  descriptor_start(&shifts, TYPE_INTEGER8, sizeof distance, 0, &distance);
  shift(result, source, &shifts, 1, false, boundary);
}

void _FortranAPack(Descriptor *result, const Descriptor *source, const Descriptor *mask,
                   const Descriptor *vector, SOURCE) {
  descriptor_conform(source, mask, "`pack`");
  long count = elements(source), chosen = 0, next = 0;
  for (long i = 0; i < count; i++) chosen += is_true(element(mask, i));
  long length = vector ? elements(vector) : chosen;
  if (length < chosen) CRASH("`pack` chooses %ld elements, and `vector` has %ld", chosen, length);
  allocate_like(result, source, 1, &length);
  for (long i = 0; i < count; i++) {
    if (is_true(element(mask, i))) put(result, next++, element(source, i));
  }
  for (; next < length; next++) put(result, next, element(vector, next));
  derived_separate(result);
}

void _FortranAUnpack(Descriptor *result, const Descriptor *vector, const Descriptor *mask,
                     const Descriptor *field, SOURCE) {
  descriptor_conform(mask, field, "`unpack`");
  allocate_shaped(result, field, mask);
  for (long i = 0, next = 0, count = elements(mask); i < count; i++) {
    bool takes = is_true(element(mask, i));
    if (takes && next == elements(vector)) CRASH("`unpack` needs more than %ld elements", next);
    put(result, i, takes ? element(vector, next++) : element(field, i));
  }
  derived_separate(result);
}

// The result is a copy of a view of the source, which has other dimensions.
static void copy_view(Descriptor *result, const Descriptor *view) {
  allocate_shaped(result, view, view);
  assign_bytes(result, view);
  derived_separate(result);
}

void _FortranASpread(Descriptor *result, const Descriptor *source, int dim, long copies, SOURCE) {
  Descriptor view;
  descriptor_start_like(&view, source, source->rank + 1);
  view.base = source->base;
  int along = descriptor_dimension(&view, dim);
  for (int i = 0; i < source->rank; i++) view.dimensions[i + (i >= along)] = source->dimensions[i];
  view.dimensions[along] = (Dimension){1, greater(copies, 0), 0};
  copy_view(result, &view);
}

void _FortranATranspose(Descriptor *result, const Descriptor *matrix, SOURCE) {
  Descriptor view;
  descriptor_copy(&view, matrix);
  view.dimensions[0] = matrix->dimensions[1];
  view.dimensions[1] = matrix->dimensions[0];
  copy_view(result, &view);
}

static void transfer(Descriptor *result, const Descriptor *source, const Descriptor *mold, int rank,
                     long length) {
  allocate_like(result, mold, rank, &length);
  long room = elements(result) * result->element_bytes, bytes = source->element_bytes;
  for (long i = 0, count = elements(source); i < count && i * bytes < room; i++) {
    memcpy(result->base + i * bytes, element(source, i), lesser(bytes, room - i * bytes));
  }
}

void _FortranATransfer(Descriptor *result, const Descriptor *source, const Descriptor *mold,
                       SOURCE) {
  long bytes = elements(source) * source->element_bytes, each = greater(mold->element_bytes, 1);
  transfer(result, source, mold, mold->rank > 0, (bytes + each - 1) / each);
}

void _FortranATransferSize(Descriptor *result, const Descriptor *source, const Descriptor *mold,
                           SOURCE, long size) {
  transfer(result, source, mold, 1, size);
}
