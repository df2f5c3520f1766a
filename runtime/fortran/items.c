// Takes the items of a data transfer apart, and transfers the unformatted ones.
//
// provides: fortran.items_*

#include "derived.h"
#include "io.h"

static void swap_bytes(char *values, long total, long each) {
  for (char *value = values; value != values + total; value += each) {
    for (long i = 0; i < each / 2; i++) {
      char byte = value[i];
      value[i] = value[each - 1 - i];
      value[each - 1 - i] = byte;
    }
  }
}

static bool unformatted(Statement *s, const Descriptor *d, char *values, long total) {
  s->transferred += total;
  if (!s->unit || total == 0) return true;
  if (!(s->is_output ? record_put(s, values, total) : record_take_bytes(s, values, total)))
    return false;
  Category category = descriptor_category(d->type);
  long each = category == CHARACTER ? 1 : d->element_bytes / (category == COMPLEX ? 2 : 1);
  if (s->is_output) __mpisv_fortran_put_out(s->unit->stream, values, total, each);
  if (s->unit->swaps_bytes) {
    swap_bytes(s->is_output ? s->record.text + s->record.position - total : values, total, each);
  }
  return true;
}

static bool by_components(Statement *s, const Descriptor *d, Transfer *formatted) {
  const DerivedType *type = derived_type(d);
  if (!type || type->special_set >> READ_FORMATTED & 15) {
    __mpisv_unknown("I/O that a derived type defines for itself is not supported");
  }
  for (long i = 0, count = elements(d); i < count; i++) {
    EACH(component, type->components) {
      Descriptor part;
      derived_describe(&part, component, element(d, i));
      if (!items_transfer(s, &part, formatted)) return false;
    }
  }
  return true;
}

bool items_transfer(Statement *s, const Descriptor *d, Transfer *formatted) {
  if (!record_start(s)) return false;
  if (!d->base && d->attribute != PLAIN)
    CRASH("an item of the list is not allocated or associated");
  if (d->type > TYPE_DERIVED) __mpisv_unknown("wide characters are not supported");
  long count = elements(d), bytes = d->element_bytes;
  if (descriptor_category(d->type) == DERIVED && (s->unit || s->internal)) {
    return by_components(s, d, formatted);
  }
  if (s->is_unformatted && descriptor_is_contiguous(d))
    return unformatted(s, d, d->base, count * bytes);
  for (long i = 0; i < count; i++) {
    char *value = element(d, i);
    if (!(s->is_unformatted ? unformatted(s, d, value, bytes)
                            : formatted(s, d->type, value, bytes))) {
      return false;
    }
  }
  return true;
}
