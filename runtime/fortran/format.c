// Walks through a format, and carries out all but its data edit descriptors.
//
// provides: fortran.format_*

#include "io.h"

enum { END = -1, ABSENT = -1, UNLIMITED = -1, MOST_NUMBER = 100000000 };

static int peek(Format *f) {
  while (f->offset < f->length && is_blank(f->text[f->offset])) f->offset++;
  return f->offset < f->length ? upper((unsigned char)f->text[f->offset]) : END;
}

static bool accept(Format *f, int c) {
  bool is_there = peek(f) == c;
  f->offset += is_there;
  return is_there;
}

static int number(Format *f) {
  if (!is_digit(peek(f))) return ABSENT;
  int value = 0;
  while (is_digit(peek(f))) value = lesser(10 * value + (f->text[f->offset++] - '0'), MOST_NUMBER);
  return value;
}

static bool malformed(Statement *s, const char *reason) {
  const Format *f = &s->format;
  int length = trimmed_length(f->text, f->length);
  return statement_fail(s, BAD_FORMAT, "%s; at offset %ld in format '%.*s'", reason, f->offset,
                        length, f->text);
}

bool format_mismatch(Statement *s, const Edit *edit, const char *type) {
  return statement_fail(s, BAD_FORMAT,
                        "Data edit descriptor '%c' may not be used with %s data item", edit->letter,
                        type);
}

static bool literal(Statement *s, const char *text, long length) {
  if (s->is_output) return record_put(s, text, length);
  record_move(s, s->record.position + length);
  return true;
}

static bool quoted(Statement *s, char quote) {
  Format *f = &s->format;
  for (;;) {
    const char *start = f->text + f->offset, *end = memchr(start, quote, f->length - f->offset);
    if (!end) return malformed(s, "FORMAT missing closing quote on character literal");
    f->offset = end + 1 - f->text;
    bool is_doubled = f->offset < f->length && f->text[f->offset] == quote;
    f->offset += is_doubled;
    if (!literal(s, start, end - start + is_doubled)) return false;
    if (!is_doubled) return true;
  }
}

static bool tabulate(Statement *s) {
  Format *f = &s->format;
  int direction = accept(f, 'L') ? -1 : accept(f, 'R'), count = number(f);
  if (count == ABSENT) return malformed(s, "Position is missing after 'T'");
  record_move(s, direction ? s->record.position + direction * count : s->record.left + count - 1);
  return true;
}

// Returns whether the letter begins a descriptor that sets a mode.
static bool set_mode(Statement *s, int letter) {
  Format *f = &s->format;
  int next = peek(f);
  if (letter == 'B' && (next == 'N' || next == 'Z')) {
    s->modes.blank_is_zero = next == 'Z';
  } else if (letter == 'D' && (next == 'C' || next == 'P')) {
    s->modes.decimal_comma = next == 'C';
  } else if (letter == 'R' && next > 0 && strchr("UDZNCP", next)) {
    s->modes.rounding = next;
  } else if (letter == 'S') {
    s->modes.plus_sign = next == 'P';
    if (next != 'P' && next != 'S') return true;
  } else {
    return false;
  }
  f->offset++;
  return true;
}

static bool data_descriptor(Statement *s, int letter, int count) {
  Format *f = &s->format;
  Edit *edit = &f->edit;
  int next = peek(f);
  if (letter <= 0 || !strchr("IBOZFEDGLA", letter))
    return malformed(s, "Invalid character in FORMAT");
  if ((letter == 'D' && next == 'T') || (letter == 'E' && next == 'X')) {
    __mpisv_unknown("the edit descriptors `DT` and `EX` are not supported");
  }
  edit->letter = letter;
  edit->variant = letter == 'E' && (next == 'N' || next == 'S') ? next : 0;
  f->offset += edit->variant != 0;
  edit->width = number(f);
  edit->digits = accept(f, '.') ? number(f) : ABSENT;
  edit->exponent_digits = edit->digits != ABSENT && accept(f, 'E') ? number(f) : ABSENT;
  f->repeats = count == ABSENT ? 1 : greater(count, 1);
  return true;
}

static bool open_group(Statement *s, long start, long repeats) {
  Format *f = &s->format;
  if (f->depth == MOST_GROUPS) __mpisv_unknown("a format is nested too deeply");
  if (f->depth <= 1) f->reversion = f->depth == 0 ? f->offset : start;
  f->groups[f->depth].start = f->offset;
  f->groups[f->depth++].repeats = repeats;
  return true;
}

// Stops after a data edit descriptor. Without an item it also stops at a colon and at the end.
static bool walk(Statement *s, bool has_item) {
  Format *f = &s->format;
  for (int restarts = 0; restarts < 3;) {
    if (!s->is_output && peek(f) != ')' && !record_load(s)) return false;
    if (accept(f, ',')) continue;
    long start = f->offset;
    int sign = accept(f, '-') ? -1 : (accept(f, '+'), 1);
    bool is_unlimited = accept(f, '*');
    int count = number(f), c = peek(f), times = count == ABSENT ? 1 : count;
    f->offset++;
    bool is_fine = true;
    if (f->depth == 0 && c != '(') return malformed(s, "FORMAT lacks initial '('");
    if (c == '(') {
      open_group(s, start, is_unlimited ? UNLIMITED : greater(times, 1));
    } else if (c == ')' && f->depth == 1) {
      if (!has_item) return true;
      restarts++;
      f->offset = f->reversion;
      is_fine = record_advance(s);
    } else if (c == ')') {
      long *repeats = &f->groups[f->depth - 1].repeats;
      restarts += *repeats == UNLIMITED;
      if (*repeats == UNLIMITED || --*repeats > 0) {
        f->offset = f->groups[f->depth - 1].start;
      } else {
        f->depth--;
      }
    } else if (c == '\'' || c == '"') {
      is_fine = quoted(s, c);
    } else if (c == 'H' && count != ABSENT && f->offset + count <= f->length) {
      is_fine = literal(s, f->text + f->offset, count);
      f->offset += count;
    } else if (c == '/') {
      while (is_fine && times-- > 0) is_fine = record_advance(s);
    } else if (c == ':') {
      if (!has_item) return true;
    } else if (c == '$' || c == '\\') {
      s->advances = false;
    } else if (c == 'X') {
      s->record.position += times;
    } else if (c == 'T') {
      is_fine = tabulate(s);
    } else if (c == 'P') {
      s->modes.scale = sign * times;
    } else if (!set_mode(s, c)) {
      return data_descriptor(s, c, count);
    }
    if (!is_fine) return false;
  }
  return malformed(s, "FORMAT has no data edit descriptor for an item");
}

bool format_next(Statement *s, Edit *edit) {
  Format *f = &s->format;
  if (f->repeats == 0 && !walk(s, true)) return false;
  f->repeats--;
  *edit = f->edit;
  return true;
}

void format_finish(Statement *s) {
  if (s->format.repeats == 0) walk(s, false);
}
