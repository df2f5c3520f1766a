// The life of objects of derived type, and the tests of their dynamic type.
//
// provides: fortran.derived_* _FortranAInitialize _FortranAFinalize _FortranADestroy
// provides: _FortranADestroyWithoutFinalization _FortranAClassIs _FortranASameTypeAs
// provides: _FortranAExtendsTypeOf

#include "derived.h"

void derived_describe(Descriptor *d, const Component *component, char *object) {
  const DerivedType *type = component->derived.first;
  Category category = component->category;
  size_t bytes =
      category == DERIVED ? type ? type->bytes : 0 : kind_bytes(category, component->kind);
  if (category == CHARACTER) {
    bytes *= component->length.genre == EXPLICIT_PARAMETER ? component->length.value : 0;
  }
  int code = category == DERIVED && !type ? TYPE_OTHER : descriptor_type(category, component->kind);
  descriptor_start(d, code, bytes, component->rank, NULL);
  if (category == DERIVED) set_derived_type(d, type);
  if (component->genre != DATA_COMPONENT) {
    d->attribute = component->genre == POINTER_COMPONENT ? POINTER : ALLOCATABLE;
    return;
  }
  const Parameter *bounds = component->bounds.first;
  for (int i = 0; i < d->rank; i++) {
    descriptor_set_bounds(d, i, bounds[2 * i].value, bounds[2 * i + 1].value);
  }
  descriptor_pack(d);
  d->base = object + component->offset;
}

static void initialize_component(const Component *component, char *object) {
  Descriptor part, *own = (Descriptor *)(object + component->offset);
  if (component->genre == POINTER_COMPONENT && component->initial) {
    descriptor_copy(own, component->initial);
  } else if (component->genre != DATA_COMPONENT) {
    derived_describe(own, component, object);
  } else if (component->initial) {
    derived_describe(&part, component, object);
    memcpy(part.base, component->initial, descriptor_pack(&part));
  } else if (component->category == DERIVED) {
    derived_describe(&part, component, object);
    derived_initialize(&part);
  }
}

void derived_initialize(const Descriptor *d) {
  const DerivedType *type = derived_type(d);
  if (!type || type->needs_no_initialization) return;
  for (long i = 0, count = elements(d); i < count; i++) {
    char *object = element(d, i);
    EACH(component, type->components) initialize_component(component, object);
    EACH(procedure, type->procedures) *(void **)(object + procedure->offset) = procedure->initial;
  }
}

// Visits the allocated components of all elements, and the others that are of derived type.
static void visit_parts(const Descriptor *d, bool with_parent, void (*allocated)(Descriptor *),
                        void (*nested)(const Descriptor *)) {
  const DerivedType *type = derived_type(d);
  long count = elements(d);
  EACH(component, type->components) {
    if (!with_parent && type->has_parent && component == type->components.first) continue;
    if (component->genre == ALLOCATABLE_COMPONENT) {
      for (long i = 0; i < count; i++) {
        Descriptor *part = (Descriptor *)(element(d, i) + component->offset);
        if (part->base) allocated(part);
      }
    } else if (component->genre == DATA_COMPONENT && component->category == DERIVED) {
      for (long i = 0; i < count; i++) {
        Descriptor part;
        derived_describe(&part, component, element(d, i));
        nested(&part);
      }
    }
  }
}

static void call_final(const Special *final, const Descriptor *d) {
  Descriptor argument;
  descriptor_copy(&argument, d);
  bool copies = (final->takes_contiguous & 1) && !descriptor_is_contiguous(d);
  if (copies) {
    descriptor_allocate(&argument, NULL);
    assign_bytes(&argument, d);
  }
  argument.attribute = POINTER;
  ((void (*)(void *)) final->procedure)(final->takes_descriptor & 1 ? (char *)&argument
                                                                    : argument.base);
  if (copies) {
    assign_bytes(d, &argument);
    free(argument.base);
  }
}

static void finalize_allocated(Descriptor *d) { derived_finalize(d); }

// In the standard's order: the type's own procedure, the components, and then the parent.
void derived_finalize(const Descriptor *d) {
  const DerivedType *type = derived_type(d);
  if (!type || !d->base || type->needs_no_destruction) return;
  const Special *final = find_special(type, SCALAR_FINAL + d->rank);
  Descriptor part;
  if (final || (final = find_special(type, ASSUMED_RANK_FINAL))) {
    call_final(final, d);
  } else if ((final = find_special(type, ELEMENTAL_FINAL))) {
    descriptor_start_like(&part, d, 0);
    for (long i = 0, count = elements(d); i < count; i++) {
      part.base = element(d, i);
      call_final(final, &part);
    }
  }
  visit_parts(d, false, finalize_allocated, derived_finalize);
  if (type->has_parent) {
    const DerivedType *parent = type->components.first->derived.first;
    descriptor_copy(&part, d);
    set_derived_type(&part, parent);
    part.element_bytes = parent->bytes;
    derived_finalize(&part);
  }
}

static void release_allocated(Descriptor *d) {
  derived_release(d);
  free(d->base);
  d->base = NULL;
}

void derived_release(const Descriptor *d) {
  const DerivedType *type = derived_type(d);
  if (type && d->base && !type->needs_no_destruction) {
    visit_parts(d, true, release_allocated, derived_release);
  }
}

static void separate_allocated(Descriptor *d) {
  size_t bytes = elements(d) * d->element_bytes;
  d->base = memcpy(malloc(bytes), d->base, bytes);
  derived_separate(d);
}

void derived_separate(const Descriptor *d) {
  const DerivedType *type = derived_type(d);
  if (type && !type->needs_no_destruction)
    visit_parts(d, true, separate_allocated, derived_separate);
}

void _FortranAInitialize(const Descriptor *d, SOURCE) { derived_initialize(d); }
void _FortranAFinalize(const Descriptor *d, SOURCE) { derived_finalize(d); }
void _FortranADestroyWithoutFinalization(const Descriptor *d) { derived_release(d); }

void _FortranADestroy(const Descriptor *d) {
  derived_finalize(d);
  derived_release(d);
}

static bool extends(const DerivedType *type, const DerivedType *ancestor) {
  while (type && type != ancestor) {
    type = type->has_parent ? type->components.first->derived.first : NULL;
  }
  return type != NULL;
}

bool _FortranAClassIs(const Descriptor *d, const DerivedType *type) {
  return extends(derived_type(d), type);
}

bool _FortranASameTypeAs(const Descriptor *a, const Descriptor *b) {
  if (descriptor_category(a->type) != DERIVED || descriptor_category(b->type) != DERIVED) {
    return a->type == b->type;
  }
  return derived_type(a) && derived_type(a) == derived_type(b);
}

bool _FortranAExtendsTypeOf(const Descriptor *d, const Descriptor *mold) {
  if (descriptor_category(mold->type) != DERIVED) return d->type == mold->type;
  return !derived_type(mold) || extends(derived_type(d), derived_type(mold));
}
