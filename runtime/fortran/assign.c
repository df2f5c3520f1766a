// Intrinsic assignment, and the copies that make an argument contiguous.
//
// provides: fortran.assign_* _FortranAAssign* _FortranACopy*

#include "derived.h"

static void assign_padded(const Descriptor *to, const Descriptor *from) {
  if (to->type != TYPE_CHARACTER1) __mpisv_unknown("wide characters are not supported");
  for (long i = 0, count = elements(to); i < count; i++) {
    assign_string(element(to, i), to->element_bytes, element(from, i), from->element_bytes);
  }
}

// Doubles the part that is filled, so that a large array takes few steps.
static void fill(char *to, size_t total, const char *value, size_t bytes) {
  memmove(to, value, bytes);
  for (size_t done = bytes; done < total; done *= 2)
    memcpy(to + done, to, lesser(done, total - done));
}

void assign_bytes(const Descriptor *to, const Descriptor *from) {
  long count = elements(to), bytes = to->element_bytes;
  if (count == 0 || bytes == 0) return;
  if (to->element_bytes != from->element_bytes && descriptor_category(to->type) == CHARACTER) {
    return assign_padded(to, from);
  }
  bool is_whole = descriptor_is_contiguous(to) && descriptor_is_contiguous(from) &&
                  to->element_bytes == from->element_bytes;
  long length = is_whole ? count : column_length(to);
  long to_stride = is_whole ? bytes : column_stride(to);
  long from_stride = is_whole && from->rank ? bytes : column_stride(from);
  for (long first = 0; first < count; first += length) {
    char *target = first ? element(to, first) : to->base;
    const char *source = first ? element(from, first) : from->base;
    if (to_stride == bytes && from_stride == bytes) {
      memmove(target, source, length * bytes);
    } else if (to_stride == bytes && from_stride == 0) {
      fill(target, length * bytes, source, bytes);
    } else {
      for (long i = 0; i < length; i++)
        memmove(target + i * to_stride, source + i * from_stride, bytes);
    }
  }
}

// How far the elements reach below the base, or above it.
static long reach(const Descriptor *d, bool upwards) {
  long bytes = upwards ? d->element_bytes : 0;
  for (int i = 0; i < d->rank; i++) {
    long span = (d->dimensions[i].extent - 1) * d->dimensions[i].stride;
    if ((span > 0) == upwards) bytes += span;
  }
  return bytes;
}

static bool may_overlap(const Descriptor *a, const Descriptor *b) {
  if (!__mpisv_fortran_same_object(a->base, b->base)) return false;
  long distance = b->base - a->base;
  return distance + reach(b, false) < reach(a, true) && reach(a, false) < distance + reach(b, true);
}

static void call_assignment(const Special *special, const Descriptor *to, const Descriptor *from) {
  const void *left = special->takes_descriptor & 1 ? (const void *)to : to->base;
  const void *right = special->takes_descriptor & 2 ? (const void *)from : from->base;
  ((void (*)(const void *, const void *))special->procedure)(left, right);
}

// `from` may lie in one of the allocatable components of `to`, so those are released last.
static void assign_components(const Descriptor *to, const Descriptor *from, int flags) {
  const DerivedType *type = derived_type(to);
  Descriptor left, right;
  char *old = memcpy(malloc(type->bytes), to->base, type->bytes);
  EACH(component, type->components) {
    Descriptor *target = (Descriptor *)(to->base + component->offset);
    const Descriptor *source = (const Descriptor *)(from->base + component->offset);
    if (component->genre == DATA_COMPONENT) {
      derived_describe(&left, component, to->base);
      derived_describe(&right, component, from->base);
      assign_array(&left, &right, flags);
    } else if (component->genre == POINTER_COMPONENT) {
      size_t addendum = component->category == DERIVED ? sizeof(DerivedType *) : 0;
      size_t dimensions = component->rank * sizeof(Dimension);
      memmove(target, source, offsetof(Descriptor, dimensions) + dimensions + addendum);
    } else {
      derived_describe(target, component, to->base);
      if (source->base) assign_array(target, source, flags | REALLOCATES | POLYMORPHIC);
    }
  }
  EACH(procedure, type->procedures) {
    memmove(to->base + procedure->offset, from->base + procedure->offset, sizeof(void *));
  }
  EACH(component, type->components) {
    Descriptor *part = (Descriptor *)(old + component->offset);
    if (component->genre == ALLOCATABLE_COMPONENT && part->base) {
      derived_release(part);
      free(part->base);
    }
  }
  free(old);
}

static bool has_assignment(const DerivedType *type) {
  if (type->special_set & (1 << SCALAR_ASSIGNMENT | 1 << ELEMENTAL_ASSIGNMENT)) return true;
  EACH(component, type->components) {
    const DerivedType *inner = component->derived.first;
    if (component->genre == DATA_COMPONENT && inner && has_assignment(inner)) return true;
  }
  return false;
}

// The compiler has seen to a defined assignment of the whole, so only components have one here.
static void assign_derived(const Descriptor *to, const Descriptor *from, int flags) {
  enum { IS_COMPONENT = 32 };
  const DerivedType *type = derived_type(to);
  const Special *special = NULL;
  if ((flags & MAY_BE_DEFINED) && (flags & IS_COMPONENT)) {
    if (to->rank == 0) special = find_special(type, SCALAR_ASSIGNMENT);
    if (!special) special = find_special(type, ELEMENTAL_ASSIGNMENT);
  }
  if (type->needs_no_destruction && !has_assignment(type)) return assign_bytes(to, from);
  if (flags & FINALIZES) derived_finalize(to);
  Descriptor left, right;
  descriptor_start_like(&left, to, 0);
  descriptor_start_like(&right, from, 0);
  for (long i = 0, count = elements(to); i < count; i++) {
    left.base = element(to, i);
    right.base = element(from, i);
    if (special) {
      call_assignment(special, &left, &right);
    } else {
      assign_components(&left, &right, (flags & MAY_BE_DEFINED) | IS_COMPONENT);
    }
  }
}

static bool needs_new_room(const Descriptor *to, const Descriptor *from, int flags) {
  if (!to->base) return true;
  if (flags & POLYMORPHIC && (to->type != from->type || derived_type(to) != derived_type(from))) {
    return true;
  }
  if (to->element_bytes != from->element_bytes && !(flags & KEEPS_LENGTH) &&
      descriptor_category(to->type) == CHARACTER) {
    return true;
  }
  for (int i = 0; i < from->rank; i++) {
    if (to->dimensions[i].extent != from->dimensions[i].extent) return true;
  }
  return false;
}

// The old value goes last, since the new one may be part of it.
static void reallocate(Descriptor *to, const Descriptor *from, int flags) {
  if (!to->base && to->rank > from->rank) CRASH("a scalar is assigned to an unallocated array");
  Descriptor old, value;
  descriptor_copy(&old, to);
  descriptor_copy(&value, from);
  const DerivedType *type = derived_type(from);
  if (flags & POLYMORPHIC || !derived_type(to)) {
    to->type = from->type;
    if (!(flags & KEEPS_LENGTH)) to->element_bytes = from->element_bytes;
    if (to->has_addendum) set_derived_type(to, type);
  }
  for (int i = 0; i < from->rank; i++) {
    Dimension bounds = from->dimensions[i];
    descriptor_set_bounds(to, i, bounds.lower, bounds.lower + bounds.extent - 1);
  }
  to->base = malloc(descriptor_pack(to));
  name_block(to);
  derived_initialize(to);
  assign_array(to, &value, flags & ~(REALLOCATES | FINALIZES));
  if (flags & FINALIZES) derived_finalize(&old);
  derived_release(&old);
  free(old.base);
}

void assign_array(Descriptor *to, const Descriptor *from, int flags) {
  if (!from->base && from->attribute != PLAIN) {
    CRASH("the value that is assigned is not allocated or associated");
  }
  if (flags & REALLOCATES && to->attribute == ALLOCATABLE && needs_new_room(to, from, flags)) {
    return reallocate(to, from, flags);
  }
  if (!to->base && to->attribute != PLAIN) {
    CRASH("the variable that is assigned to is not allocated or associated");
  }
  descriptor_conform(to, from, "an assignment");
  bool overlaps = may_overlap(to, from);
  Descriptor copy;
  if (overlaps) {
    descriptor_copy(&copy, from);
    descriptor_allocate(&copy, NULL);
    assign_bytes(&copy, from);
    derived_separate(&copy);
    from = &copy;
  }
  if (derived_type(to)) {
    assign_derived(to, from, flags);
  } else {
    assign_bytes(to, from);
  }
  if (overlaps) {
    derived_release(&copy);
    free(copy.base);
  }
}

enum { STATEMENT = REALLOCATES | FINALIZES | MAY_BE_DEFINED };

void _FortranAAssign(Descriptor *to, const Descriptor *from, SOURCE) {
  assign_array(to, from, STATEMENT);
}

void _FortranAAssignExplicitLengthCharacter(Descriptor *to, const Descriptor *from, SOURCE) {
  assign_array(to, from, STATEMENT | KEEPS_LENGTH);
}

void _FortranAAssignPolymorphic(Descriptor *to, const Descriptor *from, SOURCE) {
  assign_array(to, from, STATEMENT | POLYMORPHIC);
}

void _FortranAAssignTemporary(Descriptor *to, const Descriptor *from, SOURCE) {
  if (to->base) derived_initialize(to);
  assign_array(to, from, REALLOCATES | POLYMORPHIC);
}

// The copy shares the variable's allocatable components, and hands them back.
void _FortranACopyInAssign(Descriptor *copy, const Descriptor *variable, SOURCE) {
  descriptor_copy(copy, variable);
  copy->attribute = ALLOCATABLE;
  copy->base = malloc(descriptor_pack(copy));
  assign_bytes(copy, variable);
}

void _FortranACopyOutAssign(const Descriptor *variable, Descriptor *copy, SOURCE) {
  __mpisv_fortran_end_copy(copy->base, elements(copy) * copy->element_bytes);
  if (variable) assign_bytes(variable, copy);
  free(copy->base);
  copy->base = NULL;
}

void _FortranACopyAndUpdateDescriptor(Descriptor *to, const Descriptor *from,
                                      const DerivedType *type, unsigned char attribute,
                                      int new_bounds) {
  enum { KEEP, ONES };
  descriptor_copy(to, from);
  to->attribute = attribute;
  if (type) {
    set_derived_type(to, type);
    to->element_bytes = type->bytes;
  }
  for (int i = 0; new_bounds != KEEP && i < to->rank; i++)
    to->dimensions[i].lower = new_bounds == ONES;
}
