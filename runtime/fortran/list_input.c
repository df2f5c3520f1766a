// Finds the values of list-directed and namelist input.
//
// provides: fortran.list_*

#include "io.h"

// The character so far ahead in the record, or a blank beyond its end.
static char ahead(const Statement *s, long distance) {
  long at = s->record.position + distance;
  return at < s->record.length ? s->record.text[at] : ' ';
}

int list_peek(Statement *s) {
  Record *record = &s->record;
  while (record_load(s)) {
    while (record->position < record->length && is_blank(ahead(s, 0))) record->position++;
    if (record->position < record->length && !(s->is_namelist && ahead(s, 0) == '!')) {
      return (unsigned char)ahead(s, 0);
    }
    record_advance(s);
  }
  return -1;
}

static bool ends_value(const Statement *s, char c) {
  bool ends_group = s->is_namelist & ((c == '!') | (c == '&') | (c == '$'));
  return is_blank(c) || c == separator(&s->modes) || c == '/' || ends_group;
}

// Whether the values of a namelist's item end here, at the name of the next or at the group's end.
static bool at_next_name(const Statement *s) {
  if (!is_letter(ahead(s, 0))) return ahead(s, 0) == '&' || ahead(s, 0) == '$';
  long at = 1, left = s->record.length - s->record.position;
  while (is_letter(ahead(s, at)) || is_digit(ahead(s, at)) || ahead(s, at) == '_') at++;
  while (at < left && is_blank(ahead(s, at))) at++;
  return ahead(s, at) == '=' || ahead(s, at) == '(' || ahead(s, at) == '%';
}

// Moves so many characters from the record to the value.
static void take(Statement *s, long count) {
  List *list = &s->list;
  list->text = realloc(list->text, list->length + count + 1);
  memcpy(list->text + list->length, s->record.text + s->record.position, count);
  list->length += count;
  s->record.position += count;
}

// Takes what stands before a character, which may be in a later record, and skips that.
static bool take_until(Statement *s, char end) {
  while (record_load(s)) {
    long count = 0, left = s->record.length - s->record.position;
    while (count < left && ahead(s, count) != end) count++;
    take(s, count);
    s->record.position++;
    if (count < left) return true;
    record_advance(s);
  }
  return false;
}

static bool take_quoted(Statement *s, char quote) {
  s->record.position++;
  while (take_until(s, quote)) {
    if (ahead(s, 0) != quote) return true;
    take(s, 1);
  }
  return false;
}

static bool take_value(Statement *s, Category category) {
  long count = 0;
  while (is_digit(ahead(s, count))) count++;
  if (count > 0 && ahead(s, count) == '*') {
    s->list.repeats = atol(s->record.text + s->record.position);
    s->record.position += count + 1;
    if (s->list.repeats == 0) return statement_fail(s, GENERAL_ERROR, "A repeat count is zero");
  }
  char first = ahead(s, 0);
  if (category == CHARACTER && (first == '\'' || first == '"')) return take_quoted(s, first);
  if (category == COMPLEX && first == '(') return take_until(s, ')');
  for (count = 0; !ends_value(s, ahead(s, count));) count++;
  if (count > 0) take(s, count);
  return true;
}

static bool next_value(Statement *s, Category category) {
  List *list = &s->list;
  free(list->text);
  *list = (List){.repeats = 1, .follows_value = list->follows_value};
  int c = list_peek(s);
  if (c == separator(&s->modes) && list->follows_value) {
    s->record.position++;
    c = list_peek(s);
  }
  if (c < 0) return false;
  list->follows_value = true;
  long known = __mpisv_fortran_argument_length(s->record.text + s->record.position);
  if (known > 0) return take(s, known), true;
  list->has_ended = c == '/' || (s->is_namelist && at_next_name(s));
  return list->has_ended || take_value(s, category);
}

static const Edit listed = {LIST, 0, -1, -1, -1};

static bool convert_complex(Statement *s, int type, char *value, size_t bytes) {
  const char *text = s->list.text, *middle = memchr(text, separator(&s->modes), s->list.length);
  if (*text != '(' || !middle) return statement_fail(s, BAD_REAL, "Bad complex input data");
  long first = middle - text;
  return input_convert(s, &listed, text + 1, first - 1, type, value, bytes) &&
         input_convert(s, &listed, middle + 1, s->list.length - first - 1, type, value + bytes,
                       bytes);
}

bool list_read(Statement *s, int type, char *value, size_t bytes) {
  List *list = &s->list;
  Category category = descriptor_category(type);
  if (!list->has_ended && list->repeats == 0 && !next_value(s, category)) return false;
  if (list->has_ended) return true;
  list->repeats--;
  if (!list->text) return true;
  if (category == COMPLEX)
    return convert_complex(s, type + TYPE_REAL4 - TYPE_COMPLEX4, value, bytes / 2);
  if (category != CHARACTER)
    return input_convert(s, &listed, list->text, list->length, type, value, bytes);
  assign_string(value, bytes, list->text, list->length);
  return true;
}
