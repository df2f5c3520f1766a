// How a data transfer begins and ends, its specifiers, and the errors of all I/O statements.
//
// provides: fortran.statement_* _FortranAioBegin*put _FortranAioEndIoStatement
// provides: _FortranAioEnableHandlers _FortranAioCheckUnit*

#include <stdarg.h>
#include <strings.h>

#include "io.h"

Statement *statement_new(void (*finish)(Statement *)) {
  Statement *s = calloc(1, sizeof *s);
  s->finish = finish;
  return s;
}

bool statement_fail(Statement *s, int status, const char *format, ...) {
  if (s->status != 0) return false;
  va_list arguments;
  va_start(arguments, format);
  s->status = status;
  s->message = malloc(300);
  vsnprintf(s->message, 300, format, arguments);
  va_end(arguments);
  return false;
}

bool statement_is_fine(Statement *s) {
  if (s->status == 0) return true;
  bool is_handled = s->status == END_OF_FILE     ? s->handles_end
                    : s->status == END_OF_RECORD ? s->handles_record_end
                                                 : s->handles_error;
  if (is_handled) return false;
  if (s->unit && s->unit->name) CRASH("%s (`%s`)", s->message, s->unit->name);
  CRASH("%s", s->message);
}

int statement_choose(Statement *s, const char *choices, const char *value, size_t length) {
  length = trimmed_length(value, length);
  const char *word = choices;
  for (int place = 0; *word; place++) {
    size_t own = strcspn(word, " ");
    if (own == length && strncasecmp(word, value, length) == 0) return place;
    word += own + (word[own] == ' ');
  }
  statement_fail(s, BAD_KEYWORD, "'%.*s' is none of: %s", (int)length, value, choices);
  return -1;
}

void _FortranAioEnableHandlers(Statement *s, bool has_iostat, bool has_err, bool has_end,
                               bool has_eor, UNUSED bool has_iomsg) {
  s->handles_error = has_iostat || has_err;
  s->handles_end = has_iostat || has_end;
  s->handles_record_end = has_iostat || has_eor;
}

static void finish(Statement *s) {
  void (*rest)(Statement *) = s->finish;
  s->finish = NULL;
  if (rest) rest(s);
}

int _FortranAioEndIoStatement(Statement *s) {
  finish(s);
  statement_is_fine(s);
  int status = s->status;
  free(s->message);
  free(s->connection);
  free(s);
  return status;
}

void _FortranAioGetIoMsg(Statement *s, char *to, size_t room) {
  finish(s);
  if (s->status != 0) assign_string(to, room, s->message, strlen(s->message));
}

size_t _FortranAioGetSize(Statement *s) { return s->transferred; }

int _FortranAioCheckUnitNumberInRange64(long unit, bool is_handled, UNUSED char *message,
                                        UNUSED size_t room, SOURCE) {
  if (unit == (int)unit) return 0;
  if (!is_handled) CRASH("the unit %ld is out of range", unit);
  return UNIT_OVERFLOW;
}

static void finish_transfer(Statement *s) {
  if (record_start(s) && s->format.text) format_finish(s);
  record_finish(s);
  free(s->list.text);
  free(s->internal);
}

static Statement *begin(bool is_output) {
  Statement *s = statement_new(finish_transfer);
  s->is_output = is_output;
  s->advances = true;
  s->limit = -1;
  return s;
}

#define FORMAT const char *format, size_t format_length, const Descriptor *format_array

static Statement *with_format(Statement *s, FORMAT) {
  s->format.text = format ? format : format_array->base;
  s->format.length = format ? format_length : elements(format_array) * format_array->element_bytes;
  return s;
}

static Statement *external(bool is_output, int number, Form form) {
  Statement *s = begin(is_output);
  Unit *unit = s->unit = unit_for_transfer(s, number);
  if (!unit) return s;
  s->modes = unit->modes;
  s->is_unformatted = form == UNFORMATTED;
  if (unit->form == UNDECIDED) unit->form = form;
  if (unit->form != form) {
    statement_fail(s, form == FORMATTED ? NOT_FORMATTED : NOT_UNFORMATTED, "%s",
                   form == FORMATTED ? "Formatted I/O on unformatted file"
                                     : "Unformatted I/O on formatted file");
  } else if (is_output && !unit->writable) {
    statement_fail(s, NOT_WRITABLE, "Attempted output to read-only unit");
  } else if (!is_output && !unit->readable) {
    statement_fail(s, NOT_READABLE, "Attempted input from write-only unit");
  }
  if (unit->access == DIRECT) unit->next_record = 0;
  return s;
}

static Statement *internal_array(bool is_output, const Descriptor *records) {
  if (records->type != TYPE_CHARACTER1) __mpisv_unknown("wide characters are not supported");
  Statement *s = begin(is_output);
  descriptor_copy(s->internal = malloc(sizeof(Descriptor)), records);
  return s;
}

static Statement *internal(bool is_output, char *text, size_t length) {
  Descriptor record;
  descriptor_start(&record, TYPE_CHARACTER1, length, 0, text);
  return internal_array(is_output, &record);
}

#define SCRATCH UNUSED void *scratch, UNUSED size_t scratch_bytes, SOURCE

#define BEGIN(Direction, is_output) \
  Statement *_FortranAioBeginExternalList##Direction(int unit, SOURCE) { \
    return external(is_output, unit, FORMATTED); \
  } \
  Statement *_FortranAioBeginExternalFormatted##Direction(FORMAT, int unit, SOURCE) { \
    return with_format(external(is_output, unit, FORMATTED), format, format_length, format_array); \
  } \
  Statement *_FortranAioBeginUnformatted##Direction(int unit, SOURCE) { \
    return external(is_output, unit, UNFORMATTED); \
  } \
  Statement *_FortranAioBeginInternalList##Direction(char *text, size_t length, SCRATCH) { \
    return internal(is_output, text, length); \
  } \
  Statement *_FortranAioBeginInternalFormatted##Direction(char *text, size_t length, FORMAT, \
                                                          SCRATCH) { \
    return with_format(internal(is_output, text, length), format, format_length, format_array); \
  } \
  Statement *_FortranAioBeginInternalArrayList##Direction(const Descriptor *records, SCRATCH) { \
    return internal_array(is_output, records); \
  } \
  Statement *_FortranAioBeginInternalArrayFormatted##Direction(const Descriptor *records, FORMAT, \
                                                               SCRATCH) { \
    return with_format(internal_array(is_output, records), format, format_length, format_array); \
  }

BEGIN(Output, true)
BEGIN(Input, false)

// `choice` is the place of the value among the words.
#define SPECIFIER(name, words, ...) \
  bool _FortranAioSet##name(Statement *s, const char *value, size_t length) { \
    int choice = statement_choose(s, words, value, length); \
    if (choice >= 0) __VA_ARGS__; \
    return statement_is_fine(s); \
  }

SPECIFIER(Advance, "no yes", s->advances = choice)
SPECIFIER(Blank, "null zero", s->modes.blank_is_zero = choice)
SPECIFIER(Decimal, "point comma", s->modes.decimal_comma = choice)
SPECIFIER(Delim, "apostrophe quote none", s->modes.delimiter = "'\""[choice])
SPECIFIER(Pad, "yes no", s->modes.no_padding = choice)
SPECIFIER(Round, "up down zero nearest compatible processor_defined",
          s->modes.rounding = "UDZNC"[choice])
SPECIFIER(Sign, "plus suppress processor_defined", s->modes.plus_sign = choice == 0)

bool _FortranAioSetAsynchronous(Statement *s, const char *value, size_t length) {
  if (statement_choose(s, "no yes", value, length) == 1) {
    __mpisv_unknown("asynchronous I/O is not supported");
  }
  return statement_is_fine(s);
}

static bool seek(Statement *s, Access access, long place, long bytes) {
  if (s->status != 0) return statement_is_fine(s);
  if (s->unit->access != access || place < 1) {
    statement_fail(s, GENERAL_ERROR, "%s=%ld does not suit the unit",
                   access == DIRECT ? "REC" : "POS", place);
  } else {
    unit_settle(s->unit);
    fseek(s->unit->stream, (place - 1) * bytes, SEEK_SET);
    s->unit->is_past_end = s->unit->is_writing = s->unit->appends = false;
    if (access == DIRECT) s->unit->next_record = place;
  }
  return statement_is_fine(s);
}

bool _FortranAioSetPos(Statement *s, long position) { return seek(s, STREAM, position, 1); }

bool _FortranAioSetRec(Statement *s, long record) {
  return seek(s, DIRECT, record, s->unit ? s->unit->record_length : 0);
}
