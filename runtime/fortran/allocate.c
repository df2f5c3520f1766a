// Allocatables and pointers.
//
// provides: _FortranAAllocatable* _FortranAPointer* _FortranAMoveAlloc

#include "derived.h"

// The values of `stat=`.
enum { NOT_ALLOCATED = 11, ALREADY_ALLOCATED = 12, SAME_ALLOCATABLE = 109 };

#define STATUS bool has_stat, const Descriptor *message

static int fail(int code, const char *reason, STATUS) {
  if (!has_stat) CRASH("%s", reason);
  if (message && message->base) {
    assign_string(message->base, message->element_bytes, reason, strlen(reason));
  }
  return code;
}

// A descriptor that has an addendum keeps it, as a `class(*)` needs one for its next type.
static void start(Descriptor *d, int attribute, Category category, int kind, long count, int rank) {
  bool has_addendum = d->has_addendum;
  size_t bytes = kind_bytes(category, kind) * greater(count, 0);
  descriptor_start(d, descriptor_type(category, kind), bytes, rank, NULL);
  d->attribute = attribute;
  if (has_addendum) set_derived_type(d, NULL);
}

static void start_derived(Descriptor *d, int attribute, const DerivedType *type, int rank) {
  descriptor_start(d, type ? TYPE_DERIVED : TYPE_OTHER, type ? type->bytes : 0, rank, NULL);
  d->attribute = attribute;
  set_derived_type(d, type);
}

static void apply_mold(Descriptor *d, int attribute, const Descriptor *mold, int rank) {
  bool has_addendum = d->has_addendum;
  descriptor_start(d, mold->type, mold->element_bytes, rank, NULL);
  d->attribute = attribute;
  memcpy(d->dimensions, mold->dimensions, lesser(rank, mold->rank) * sizeof(Dimension));
  if (has_addendum) set_derived_type(d, derived_type(mold));
}

static int allocate(Descriptor *d, const Descriptor *source, STATUS) {
  if (d->attribute == ALLOCATABLE && d->base) {
    return fail(ALREADY_ALLOCATED, "the variable is already allocated", has_stat, message);
  }
  d->base = malloc(descriptor_pack(d));
  if (d->attribute == ALLOCATABLE) name_block(d);
  derived_initialize(d);
  if (source) assign_array(d, source, 0);
  return 0;
}

static int deallocate(Descriptor *d, STATUS) {
  if (!d->base) return fail(NOT_ALLOCATED, "the variable is not allocated", has_stat, message);
  derived_finalize(d);
  derived_release(d);
  free(d->base);
  d->base = NULL;
  return 0;
}

// The dynamic type goes back to the declared one.
static int deallocate_polymorphic(Descriptor *d, const DerivedType *declared, STATUS) {
  int status = deallocate(d, has_stat, message);
  if (status == 0 && d->has_addendum) start_derived(d, d->attribute, declared, d->rank);
  return status;
}

#define CORANK UNUSED int corank

void _FortranAAllocatableInitIntrinsicForAllocate(Descriptor *d, Category category, int kind,
                                                  int rank, CORANK) {
  if (!d->base) start(d, ALLOCATABLE, category, kind, 1, rank);
}

void _FortranAAllocatableInitCharacterForAllocate(Descriptor *d, long length, int kind, int rank,
                                                  CORANK) {
  if (!d->base) start(d, ALLOCATABLE, CHARACTER, kind, length, rank);
}

void _FortranAAllocatableInitDerivedForAllocate(Descriptor *d, const DerivedType *type, int rank,
                                                CORANK) {
  if (!d->base) start_derived(d, ALLOCATABLE, type, rank);
}

void _FortranAAllocatableApplyMold(Descriptor *d, const Descriptor *mold, int rank) {
  if (!d->base) apply_mold(d, ALLOCATABLE, mold, rank);
}

void _FortranAAllocatableSetBounds(Descriptor *d, int dimension, long lower, long upper) {
  if (!d->base) descriptor_set_bounds(d, dimension, lower, upper);
}

int _FortranAAllocatableAllocate(Descriptor *d, STATUS, SOURCE) {
  return allocate(d, NULL, has_stat, message);
}

int _FortranAAllocatableAllocateSource(Descriptor *d, const Descriptor *source, STATUS, SOURCE) {
  return allocate(d, source, has_stat, message);
}

int _FortranAAllocatableDeallocate(Descriptor *d, STATUS, SOURCE) {
  return deallocate(d, has_stat, message);
}

int _FortranAAllocatableDeallocatePolymorphic(Descriptor *d, const DerivedType *declared, STATUS,
                                              SOURCE) {
  return deallocate_polymorphic(d, declared, has_stat, message);
}

int _FortranAMoveAlloc(Descriptor *to, Descriptor *from, const DerivedType *declared, STATUS,
                       SOURCE) {
  if (from->base && from->base == to->base) {
    return fail(SAME_ALLOCATABLE, "`move_alloc` is given one variable twice", has_stat, message);
  }
  if (to->base) deallocate(to, false, NULL);
  if (!from->base) return 0;
  apply_mold(to, ALLOCATABLE, from, from->rank);
  to->base = from->base;
  name_block(to);
  from->base = NULL;
  if (declared) start_derived(from, ALLOCATABLE, declared, from->rank);
  return 0;
}

void _FortranAPointerNullifyIntrinsic(Descriptor *d, Category category, int kind, int rank,
                                      CORANK) {
  start(d, POINTER, category, kind, 1, rank);
}

void _FortranAPointerNullifyCharacter(Descriptor *d, long length, int kind, int rank, CORANK) {
  start(d, POINTER, CHARACTER, kind, length, rank);
}

void _FortranAPointerNullifyDerived(Descriptor *d, const DerivedType *type, int rank, CORANK) {
  start_derived(d, POINTER, type, rank);
}

void _FortranAPointerApplyMold(Descriptor *d, const Descriptor *mold, int rank) {
  apply_mold(d, POINTER, mold, rank);
}

void _FortranAPointerSetBounds(Descriptor *d, int dimension, long lower, long upper) {
  descriptor_set_bounds(d, dimension, lower, upper);
}

int _FortranAPointerAllocate(Descriptor *d, STATUS, SOURCE) {
  return allocate(d, NULL, has_stat, message);
}

int _FortranAPointerAllocateSource(Descriptor *d, const Descriptor *source, STATUS, SOURCE) {
  return allocate(d, source, has_stat, message);
}

int _FortranAPointerDeallocate(Descriptor *d, STATUS, SOURCE) {
  return deallocate(d, has_stat, message);
}

int _FortranAPointerDeallocatePolymorphic(Descriptor *d, const DerivedType *declared, STATUS,
                                          SOURCE) {
  return deallocate_polymorphic(d, declared, has_stat, message);
}

void _FortranAPointerAssociateScalar(Descriptor *d, void *target) { d->base = target; }

// The target's descriptor may be the pointer's own.
static void associate(Descriptor *d, const Descriptor *target, int rank) {
  Descriptor copy;
  descriptor_copy(&copy, target);
  descriptor_start_like(d, &copy, rank);
  memcpy(d->dimensions, copy.dimensions, lesser(rank, copy.rank) * sizeof(Dimension));
  d->attribute = POINTER;
  d->base = copy.base;
}

void _FortranAPointerAssociate(Descriptor *d, const Descriptor *target) {
  associate(d, target, target->rank);
}

void _FortranAPointerAssociateLowerBounds(Descriptor *d, const Descriptor *target,
                                          const Descriptor *bounds) {
  associate(d, target, target->rank);
  for (int i = 0; i < d->rank; i++) d->dimensions[i].lower = integer_at(bounds, i);
}

void _FortranAPointerAssociateRemapping(Descriptor *d, const Descriptor *target,
                                        const Descriptor *bounds, SOURCE) {
  long room = elements(target), stride = column_stride(target);
  associate(d, target, bounds->dimensions[1].extent);
  for (int i = 0; i < d->rank; i++) {
    descriptor_set_bounds(d, i, integer_at(bounds, 2 * i), integer_at(bounds, 2 * i + 1));
    d->dimensions[i].stride = stride;
    stride *= d->dimensions[i].extent;
  }
  if (elements(d) > room)
    CRASH("a pointer of %ld elements gets a target of %ld", elements(d), room);
}

bool _FortranAPointerIsAssociated(const Descriptor *d) { return d->base != NULL; }

bool _FortranAPointerIsAssociatedWith(const Descriptor *d, const Descriptor *target) {
  if (!target) return d->base != NULL;
  if (!d->base || d->base != target->base || d->rank != target->rank) return false;
  if (target->element_bytes == 0 && descriptor_category(target->type) != DERIVED) return false;
  for (int i = 0; i < d->rank; i++) {
    Dimension a = d->dimensions[i], b = target->dimensions[i];
    if (a.extent == 0 || a.extent != b.extent || (a.extent > 1 && a.stride != b.stride))
      return false;
  }
  return true;
}
