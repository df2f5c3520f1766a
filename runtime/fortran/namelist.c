// Namelist input and output.
//
// provides: _FortranAio*Namelist

#include <strings.h>

#include "derived.h"
#include "io.h"

typedef struct {
  const char *name;
  const Descriptor *value;
} Item;

typedef struct {
  const char *name;
  size_t count;
  const Item *items;
} Group;

enum { LONGEST_NAME = 63 };

static bool put_name(Statement *s, const char *before, const char *name, const char *after) {
  bool is_fine = output_make_room(s, strlen(before), true) &&
                 record_put(s, before, strlen(before)) &&
                 output_make_room(s, strlen(name) + strlen(after), true);
  while (is_fine && *name) is_fine = record_repeat(s, upper(*name++), 1);
  s->follows_string = false;
  return is_fine && record_put(s, after, strlen(after));
}

bool _FortranAioOutputNamelist(Statement *s, const Group *group) {
  bool is_fine = record_start(s) && put_name(s, " &", group->name, "");
  for (size_t i = 0; is_fine && i < group->count; i++) {
    is_fine = put_name(s, (char[]){i ? separator(&s->modes) : ' ', 0}, group->items[i].name, "=") &&
              items_transfer(s, group->items[i].value, output_value);
  }
  if (is_fine) put_name(s, "/", "", "");
  return statement_is_fine(s);
}

static bool accept(Statement *s, char c) {
  bool is_there = list_peek(s) == c;
  s->record.position += is_there;
  return is_there;
}

static void read_name(Statement *s, char name[LONGEST_NAME + 1]) {
  Record *record = &s->record;
  int length = 0;
  for (list_peek(s); record->position < record->length && length < LONGEST_NAME;
       record->position++) {
    char c = record->text[record->position];
    if (!is_letter(c) && !is_digit(c) && c != '_') break;
    name[length++] = c;
  }
  name[length] = 0;
}

// Leaves the value as it is unless a number stands here.
static void read_number(Statement *s, long *value) {
  long sign = accept(s, '-') ? -1 : (accept(s, '+'), 1), size = 0;
  Record *record = &s->record;
  if (!is_digit(list_peek(s))) return;
  for (; record->position < record->length && is_digit(record->text[record->position]);
       record->position++) {
    size = lesser(10 * size + record->text[record->position] - '0', 1L << 40);
  }
  *value = sign * size;
}

// Narrows a dimension to a subscript or a triplet, and moves the base. Returns whether it is a
// triplet.
static bool read_subscript(Statement *s, Dimension *dimension, char **base) {
  long lower = dimension->lower, upper = lower + dimension->extent - 1, first = lower, last = upper,
       step = 1;
  read_number(s, &first);
  bool is_triplet = accept(s, ':');
  if (is_triplet) read_number(s, &last); else last = first;
  if (is_triplet && accept(s, ':')) read_number(s, &step);
  long extent = step ? greater((last - first + step) / step, 0) : 0;
  last = first + (extent - 1) * step;
  if (step == 0 || (extent > 0 && (lesser(first, last) < lower || greater(first, last) > upper))) {
    return statement_fail(s, GENERAL_ERROR, "A subscript is out of range in NAMELIST input");
  }
  *base += (first - lower) * dimension->stride;
  *dimension = (Dimension){1, extent, dimension->stride * step};
  return is_triplet;
}

// As in most compilers, values may run on from one element of a contiguous array to those after it.
static void read_subscripts(Statement *s, Descriptor *d) {
  Descriptor whole;
  descriptor_copy(&whole, d);
  bool is_section = false;
  for (int i = 0; i < d->rank && s->status == 0; i++) {
    if (i > 0 && !accept(s, separator(&s->modes)))
      statement_fail(s, GENERAL_ERROR, "Too few subscripts");
    is_section |= read_subscript(s, &d->dimensions[i], &d->base);
  }
  if (!accept(s, ')')) statement_fail(s, GENERAL_ERROR, "Bad subscripts in NAMELIST input");
  if (!is_section && s->status == 0 && list_peek(s) == '=' && descriptor_is_contiguous(&whole)) {
    long bytes = d->element_bytes;
    d->dimensions[0] =
        (Dimension){1, elements(&whole) - (d->base - whole.base) / greater(bytes, 1), bytes};
  }
}

static void read_substring(Statement *s, Descriptor *d) {
  Dimension characters = {1, d->element_bytes, 1};
  read_subscript(s, &characters, &d->base);
  d->element_bytes = characters.extent;
  if (!accept(s, ')')) statement_fail(s, GENERAL_ERROR, "Bad substring in NAMELIST input");
}

static const Component *find_component(const DerivedType *type, const char *name) {
  EACH(component, type->components) {
    Name own = component->name;
    if (own.length == (long)strlen(name) && !strncasecmp(own.text, name, own.length))
      return component;
  }
  // A parent lies at the start of the object.
  return type->has_parent ? find_component(type->components.first->derived.first, name) : NULL;
}

// Subscripts may follow, so a component that is an array keeps its own dimensions.
static void read_component(Statement *s, Descriptor *d) {
  char name[LONGEST_NAME + 1];
  read_name(s, name);
  const Component *component = derived_type(d) ? find_component(derived_type(d), name) : NULL;
  if (!component || component->genre != DATA_COMPONENT) {
    statement_fail(s, GENERAL_ERROR, "'%s' is not a component in NAMELIST input", name);
    return;
  }
  Descriptor part;
  derived_describe(&part, component, d->base);
  if (elements(d) == 1) return descriptor_copy(d, &part);
  if (part.rank > 0) __mpisv_unknown("an array in an array is not supported in namelist input");
  d->base = part.base;
  d->type = part.type;
  d->element_bytes = part.element_bytes;
  set_derived_type(d, derived_type(&part));
}

static void read_item(Statement *s, const Group *group) {
  char name[LONGEST_NAME + 1];
  read_name(s, name);
  size_t i = 0;
  while (i < group->count && strcasecmp(group->items[i].name, name) != 0) i++;
  if (i == group->count) {
    statement_fail(s, GENERAL_ERROR, "'%s' is not an item in NAMELIST group '%s'", name,
                   group->name);
    return;
  }
  Descriptor d;
  descriptor_copy(&d, group->items[i].value);
  for (bool takes_subscripts = d.rank > 0; s->status == 0 && !accept(s, '=');) {
    if (accept(s, '%')) {
      read_component(s, &d);
      takes_subscripts = d.rank > 0;
    } else if (takes_subscripts && accept(s, '(')) {
      read_subscripts(s, &d);
      takes_subscripts = false;
    } else if (d.type == TYPE_CHARACTER1 && accept(s, '(')) {
      read_substring(s, &d);
    } else {
      statement_fail(s, GENERAL_ERROR, "No '=' found after item '%s' in NAMELIST group '%s'", name,
                     group->name);
    }
  }
  free(s->list.text);
  s->list = (List){0};
  if (s->status == 0) items_transfer(s, &d, input_value);
}

// Skips the records up to the one that starts the group.
static void find_group(Statement *s, const char *wanted) {
  while (list_peek(s) >= 0) {
    char name[LONGEST_NAME + 1];
    if (accept(s, '&') || accept(s, '$')) {
      read_name(s, name);
      if (strcasecmp(name, wanted) == 0) return;
    }
    record_advance(s);
  }
}

bool _FortranAioInputNamelist(Statement *s, const Group *group) {
  s->is_namelist = true;
  if (record_start(s)) find_group(s, group->name);
  for (int c; (c = list_peek(s)) >= 0 && c != '/' && c != '&' && c != '$';) {
    if (!accept(s, separator(&s->modes))) read_item(s, group);
  }
  return statement_is_fine(s);
}
