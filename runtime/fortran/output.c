// Edits the items of formatted and list-directed output.
//
// provides: fortran.output_* _FortranAioOutput*
// needs: fortran/real_output.c fortran/record.c fortran/format.c fortran/unit.c fortran/items.c

#include "io.h"

enum { LIST_LINE = 79, LONGEST_INTEGER = 130, LONGEST_DECIMAL = 21, LONGEST_FLOAT = 5000 };

static long list_line(const Statement *s) {
  return s->limit >= 0 ? s->limit : LIST_LINE - s->unit->column;
}

static bool at_line_start(const Statement *s) {
  return s->record.position == 0 && (!s->unit || s->unit->column == 0);
}

bool output_make_room(Statement *s, long count, bool indents) {
  if (record_fits(s, count, list_line(s)) || at_line_start(s)) return true;
  return record_advance(s) && record_repeat(s, ' ', indents);
}

// Puts a text at the right of its field, or in a list after a blank. Null overflows the field.
static bool put_field(Statement *s, const Edit *edit, const char *text, int blanks) {
  long length = text ? (long)strlen(text) : 1, width = edit->width > 0 ? edit->width : length;
  s->last_length = length;
  if (edit->letter == LIST) {
    return output_make_room(s, length + 1, false) && record_put(s, " ", 1) &&
           record_put(s, text, length);
  }
  if (!text || length + blanks > width) return record_repeat(s, '*', width);
  return record_repeat(s, ' ', width - length - blanks) && record_put(s, text, length) &&
         record_repeat(s, ' ', blanks);
}

static bool put_integer(Statement *s, const Edit *edit, long value, size_t bytes) {
  int base = edit->letter == 'B' ? 2 : edit->letter == 'O' ? 8 : edit->letter == 'Z' ? 16 : 10;
  bool is_negative = base == 10 && value < 0;
  unsigned long rest = is_negative ? -(unsigned long)value : value & -1UL >> (64 - 8 * bytes);
  long least = edit->digits >= 0 && edit->letter != 'G' ? edit->digits : 1;
  char buffer[LONGEST_INTEGER + least], *end = buffer + sizeof buffer - 1, *start = end;
  *end = 0;
  for (; rest != 0 || end - start < least; rest /= base) *--start = "0123456789ABCDEF"[rest % base];
  if (is_negative || (base == 10 && s->modes.plus_sign && *start))
    *--start = is_negative ? '-' : '+';
  return put_field(s, edit, *start ? start : " ", 0);
}

typedef union {
  float real4;
  double real8;
  long double real10;
} Real;

static char *edited(const Statement *s, const Edit *edit, int type, const Real *x, int *blanks) {
  long double value = type == TYPE_REAL4 ? x->real4 : type == TYPE_REAL8 ? x->real8 : x->real10;
  return real_text(value, type, *edit, &s->modes, blanks);
}

// Where a real stands: alone, or as a part of a complex number in a list.
typedef enum { ALONE, FIRST_PART, SECOND_PART } Part;

static bool put_real(Statement *s, const Edit *edit, int type, const Real *x, Part part) {
  int blanks = 0;
  char *text = edited(s, edit, type, x, &blanks);
  bool is_fine;
  if (part == ALONE) {
    is_fine = put_field(s, edit, text, blanks);
  } else {
    long length = s->last_length = strlen(text), opening = part == FIRST_PART ? 2 : 0;
    is_fine = output_make_room(s, opening + length + 1, false) && record_put(s, " (", opening) &&
              record_put(s, text, length) &&
              record_repeat(s, opening ? separator(&s->modes) : ')', 1);
  }
  free(text);
  return is_fine;
}

static bool is_among(const Edit *edit, const char *letters) {
  return strchr(letters, edit->letter);
}

static bool suits(Statement *s, const Edit *edit, Category category) {
  if (category == INTEGER)
    return is_among(edit, "*GIBOZL") || format_mismatch(s, edit, "an INTEGER");
  if (category == LOGICAL) return is_among(edit, "*GLBOZ") || format_mismatch(s, edit, "a LOGICAL");
  if (!is_among(edit, "*GFEDBOZ")) return format_mismatch(s, edit, "a REAL");
  int scale = s->modes.scale;
  if (is_among(edit, "ED") && !edit->variant && edit->digits >= 0 &&
      (scale <= -edit->digits || scale >= edit->digits + 2)) {
    return statement_fail(s, BAD_SCALE, "The scale factor %dP does not suit %d digits", scale,
                          edit->digits);
  }
  return true;
}

// The most characters that a number takes in a field which fits itself to it.
static long longest(const Edit *edit, Category category) {
  long digits = greater(edit->digits, 0);
  if (category != REAL) return digits + (is_among(edit, "BO") ? LONGEST_INTEGER : LONGEST_DECIMAL);
  return digits + greater(edit->exponent_digits, 0) + (edit->letter == 'F' ? LONGEST_FLOAT : 32);
}

// Finds the text of the number that has just been put.
static void spell(Statement *s, const char *value, size_t bytes, bool is_real, Part part,
                  int width) {
  char *text = s->record.text;
  long end = s->record.position - (part != ALONE),
       least = end - (width > 0 ? width : s->last_length);
  long start = least;
  while (end - 1 > least && text[end - 1] == ' ') end--;
  while (start < end - 1 && text[start] == ' ') start++;
  __mpisv_fortran_spell(value, bytes, is_real, text + start, end - start);
}

static bool put_number(Statement *s, const Edit *edit, int type, const char *value, size_t bytes,
                       Part part) {
  Category category = descriptor_category(type);
  if (!suits(s, edit, category)) return false;
  bool is_float = category == REAL && !is_among(edit, "BOZ");
  if (is_float ? type < TYPE_REAL4 || type > TYPE_REAL10 : bytes > sizeof(long)) {
    __mpisv_unknown("I/O of numbers of this kind is not supported");
  }
  if (type == TYPE_REAL10) bytes = 10;
  __mpisv_fortran_print(value, bytes);
  if (!s->keeps_text) return true;

  Real known;
  bool is_guess =
      __mpisv_fortran_guess(value, bytes, category == REAL, &known, &s->doubt, !s->unit);
  long start = s->record.position;
  if (is_guess && edit->width <= 0) {
    if (!s->slack) s->certain = lesser(start, s->record.length);
    s->slack += longest(edit, category);
  }
  bool is_fine;
  if (is_float) {
    is_fine = put_real(s, edit, type, &known, part);
  } else if (edit->letter == 'L' || (category == LOGICAL && !is_among(edit, "BOZ"))) {
    is_fine = put_field(s, edit, descriptor_load(&known, bytes) ? "T" : "F", 0);
  } else {
    is_fine = put_integer(s, edit, descriptor_load(&known, bytes), bytes);
  }
  if (is_fine && category != LOGICAL) spell(s, value, bytes, category == REAL, part, edit->width);
  if (is_fine && is_guess && edit->width > 0 && !s->unit)
    memset(s->record.text + start, s->doubt, edit->width);
  return is_fine;
}

// A string in a list runs on into the next records.
static bool put_running(Statement *s, const char *text, long length, bool indents) {
  while (length > 0) {
    if (!output_make_room(s, 1, indents)) return false;
    long room = list_line(s) - s->record.position;
    long count = record_fits(s, length, list_line(s)) ? length : greater(room, 1);
    if (!record_put(s, text, count)) return false;
    text += count;
    length -= count;
  }
  return true;
}

static bool put_listed_string(Statement *s, const char *text, long length, bool follows_string) {
  char quote = s->modes.delimiter;
  s->follows_string = !quote && (length > 0 || follows_string);
  if (!s->keeps_text) return record_put(s, text, length);
  if (at_line_start(s) || !follows_string || quote) {
    if (!output_make_room(s, 1 + (length > 0), false) || !record_put(s, " ", 1)) return false;
  }
  if (!quote) return put_running(s, text, length, true);
  bool is_fine = put_running(s, &quote, 1, false);
  for (long i = 0; is_fine && i < length; i++) {
    is_fine = put_running(s, text + i, 1, false) &&
              (text[i] != quote || put_running(s, &quote, 1, false));
  }
  return is_fine && put_running(s, &quote, 1, false);
}

static bool put_item(Statement *s, int type, const char *value, size_t bytes) {
  Edit edit;
  if (!format_next(s, &edit)) return false;
  if (type != TYPE_CHARACTER1 && edit.letter != 'A')
    return put_number(s, &edit, type, value, bytes, ALONE);
  if (is_among(&edit, "BOZ") && bytes == 1)
    return put_number(s, &edit, TYPE_INTEGER1, value, 1, ALONE);
  if (!is_among(&edit, "AG")) return format_mismatch(s, &edit, "a CHARACTER");
  long width = edit.width > 0 ? edit.width : (long)bytes;
  return record_repeat(s, ' ', width - bytes) && record_put(s, value, lesser(width, bytes));
}

bool output_value(Statement *s, int type, char *value, size_t bytes) {
  static const Edit list = {LIST, 0, -1, -1, -1};
  bool is_complex = descriptor_category(type) == COMPLEX, follows_string = s->follows_string;
  if (is_complex) {
    type += TYPE_REAL4 - TYPE_COMPLEX4;
    bytes /= 2;
  }
  if (s->format.text) {
    return put_item(s, type, value, bytes) &&
           (!is_complex || put_item(s, type, value + bytes, bytes));
  }
  s->follows_string = false;
  if (type == TYPE_CHARACTER1) return put_listed_string(s, value, bytes, follows_string);
  if (!is_complex) return put_number(s, &list, type, value, bytes, ALONE);
  return put_number(s, &list, type, value, bytes, FIRST_PART) &&
         put_number(s, &list, type, value + bytes, bytes, SECOND_PART);
}

static bool output(Statement *s, int type, void *value, size_t bytes) {
  if (record_start(s)) output_value(s, type, value, bytes);
  return statement_is_fine(s);
}

#define SCALAR(name, Type, type) \
  bool _FortranAioOutput##name(Statement *s, Type value) { \
    return output(s, type, &value, sizeof value); \
  }

SCALAR(Integer8, signed char, TYPE_INTEGER1)
SCALAR(Integer16, short, TYPE_INTEGER2)
SCALAR(Integer32, int, TYPE_INTEGER4)
SCALAR(Integer64, long, TYPE_INTEGER8)
SCALAR(Real32, float, TYPE_REAL4)
SCALAR(Real64, double, TYPE_REAL8)
SCALAR(Logical, bool, TYPE_LOGICAL1)

bool _FortranAioOutputComplex32(Statement *s, float real, float imaginary) {
  return output(s, TYPE_COMPLEX4, (float[]){real, imaginary}, 2 * sizeof real);
}

bool _FortranAioOutputComplex64(Statement *s, double real, double imaginary) {
  return output(s, TYPE_COMPLEX8, (double[]){real, imaginary}, 2 * sizeof real);
}

bool _FortranAioOutputAscii(Statement *s, char *text, size_t length) {
  return output(s, TYPE_CHARACTER1, text, length);
}

bool _FortranAioOutputDescriptor(Statement *s, const Descriptor *d) {
  items_transfer(s, d, output_value);
  return statement_is_fine(s);
}

// The table, which begins with its length, lists the defined I/O that is not bound to a type.
bool _FortranAioOutputDerivedType(Statement *s, const Descriptor *d, const size_t *table) {
  if (table && *table)
    __mpisv_unknown("I/O that a derived type defines for itself is not supported");
  return _FortranAioOutputDescriptor(s, d);
}
