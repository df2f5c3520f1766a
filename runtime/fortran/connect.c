// `open`, `close` and `inquire`.
//
// provides: _FortranAioBeginOpen* _FortranAioBeginClose _FortranAioBeginInquire*

#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io.h"

typedef enum { UNKNOWN, OLD, NEW, REPLACE, SCRATCH, KEEP, DELETE } Status;
typedef enum { AS_IS, REWIND, APPEND } Position;
// In the order of `O_RDONLY`, `O_WRONLY` and `O_RDWR`.
typedef enum { READ, WRITE, READ_WRITE } Action;

typedef struct Connection {
  int number;
  char *name;
  Status status;
  Access access;
  Action action;
  Form form;
  Position position;
  long record_length;
  bool swaps_bytes;
} Connection;

static Statement *begin(void (*finish)(Statement *), int number) {
  Statement *s = statement_new(finish);
  s->connection = calloc(1, sizeof(Connection));
  s->connection->number = number;
  s->connection->action = READ_WRITE;
  s->connection->swaps_bytes = program_swaps_bytes();
  s->unit = unit_find(number);
  if (s->unit) s->modes = s->unit->modes;
  return s;
}

static int open_flags(const Connection *c) {
  int flags = c->status == NEW ? O_CREAT | O_EXCL : c->status == REPLACE ? O_CREAT | O_TRUNC : 0;
  return c->action | (c->status == UNKNOWN ? O_CREAT : flags);
}

static void connect_anew(Statement *s) {
  Connection *c = s->connection;
  if (!c->name && c->status != SCRATCH) sprintf(c->name = calloc(20, 1), "fort.%d", c->number);
  if (c->name && c->status == SCRATCH) {
    statement_fail(s, GENERAL_ERROR, "FILE= may not appear on OPEN with STATUS='SCRATCH'");
  } else if (c->name && unit_named(c->name)) {
    statement_fail(s, ALREADY_CONNECTED, "'%s' is already connected to a unit", c->name);
  } else if (c->access == DIRECT && c->record_length == 0) {
    statement_fail(s, GENERAL_ERROR, "RECL= is needed for direct access");
  }
  if (s->status != 0) return;
  Unit *unit = s->unit = unit_connect(s, c->number, c->name, open_flags(c), c->access);
  c->name = NULL;
  if (!unit) return;
  unit->form = c->form != UNDECIDED || c->access == SEQUENTIAL ? c->form : UNFORMATTED;
  unit->swaps_bytes = c->swaps_bytes;
}

static void finish_open(Statement *s) {
  Connection *c = s->connection;
  Unit *old = s->unit;
  bool is_other = c->status == SCRATCH || (c->name && !(old && unit_named(c->name) == old));
  if (s->status == 0 && (!old || is_other)) {
    s->unit = NULL;
    if (old) unit_close(old, false);
    connect_anew(s);
  }
  free(c->name);
  if (s->status != 0) return;
  Unit *unit = s->unit;
  unit->modes = s->modes;
  if (c->record_length) unit->record_length = c->record_length;
  if (c->position != AS_IS && !unit->is_standard) {
    unit_settle(unit);
    rewind(unit->stream);
    unit->is_writing = unit->is_past_end = false;
    unit->appends = c->position == APPEND;
  }
}

Statement *_FortranAioBeginOpenUnit(int number, SOURCE) {
  Statement *s = begin(finish_open, number);
  if (number < 0 && !s->unit) statement_fail(s, BAD_UNIT, "Negative unit number is not allowed");
  return s;
}

Statement *_FortranAioBeginOpenNewUnit(SOURCE) {
  int number = -2;
  while (unit_find(number)) number--;
  return begin(finish_open, number);
}

bool _FortranAioGetNewUnit(Statement *s, void *to, int kind) {
  s->finish = NULL;
  finish_open(s);
  if (s->status == 0) descriptor_store(to, kind, s->connection->number);
  return statement_is_fine(s);
}

static void finish_close(Statement *s) {
  if (s->unit && s->status == 0) unit_close(s->unit, s->connection->status == DELETE);
  s->unit = NULL;
}

Statement *_FortranAioBeginClose(int number, SOURCE) { return begin(finish_close, number); }

// `choice` is the place of the value among the words.
#define SPECIFIER(name, words, ...) \
  bool _FortranAioSet##name(Statement *s, const char *value, size_t length) { \
    UNUSED Connection *c = s->connection; \
    int choice = statement_choose(s, words, value, length); \
    if (choice >= 0) { __VA_ARGS__; } \
    return statement_is_fine(s); \
  }

SPECIFIER(Status, "unknown old new replace scratch keep delete", c->status = choice)
SPECIFIER(Action, "read write readwrite", c->action = choice)
SPECIFIER(Form, "formatted unformatted", c->form = FORMATTED + choice)
SPECIFIER(Position, "asis rewind append", c->position = choice)
SPECIFIER(Access, "sequential direct stream append",
          if (choice > STREAM) c->position = APPEND; else c->access = choice)
SPECIFIER(Convert, "big_endian swap little_endian native unknown", c->swaps_bytes = choice < 2)
SPECIFIER(Encoding, "default utf-8", )
SPECIFIER(Carriagecontrol, "list", )

bool _FortranAioSetFile(Statement *s, const char *name, size_t length) {
  s->connection->name = c_string(name, length);
  return statement_is_fine(s);
}

bool _FortranAioSetRecl(Statement *s, long length) {
  if (length <= 0) statement_fail(s, GENERAL_ERROR, "RECL= must be greater than zero");
  s->connection->record_length = length;
  return statement_is_fine(s);
}

static void finish_inquiry(Statement *s) { free(s->connection->name); }

Statement *_FortranAioBeginInquireUnit(int number, SOURCE) { return begin(finish_inquiry, number); }

Statement *_FortranAioBeginInquireFile(const char *name, size_t length, SOURCE) {
  Statement *s = begin(finish_inquiry, -1);
  s->unit = unit_named(s->connection->name = c_string(name, length));
  return s;
}

// It is an unformatted output statement without a unit.
Statement *_FortranAioBeginInquireIoLength(SOURCE) {
  Statement *s = statement_new(NULL);
  s->is_output = s->is_unformatted = s->has_started = true;
  return s;
}

size_t _FortranAioGetIoLength(Statement *s) { return s->transferred; }

// flang names a specifier by its letters, as digits in base 26 after a leading 1.
static bool is(unsigned long specifier, const char *name) {
  unsigned long number = 1;
  while (*name) number = 26 * number + (*name++ - 'a');
  return number == specifier;
}

static const char *yes_or_no(bool holds) { return holds ? "YES" : "NO"; }

static const char *position_of(Unit *unit) {
  if (unit->access == DIRECT) return "UNDEFINED";
  if (unit->appends || unit->is_past_end || (unit->is_writing && unit->access == SEQUENTIAL)) {
    return "APPEND";
  }
  return ftell(unit->stream) == 0 ? "REWIND" : "ASIS";
}

static const char *describe_modes(const Modes *modes, unsigned long key) {
  static const char *const roundings[] = {"UP", "DOWN", "ZERO", "NEAREST", "COMPATIBLE"};
  if (is(key, "blank")) return modes->blank_is_zero ? "ZERO" : "NULL";
  if (is(key, "decimal")) return modes->decimal_comma ? "COMMA" : "POINT";
  if (is(key, "pad")) return yes_or_no(!modes->no_padding);
  if (is(key, "sign")) return modes->plus_sign ? "PLUS" : "SUPPRESS";
  if (is(key, "delim"))
    return !modes->delimiter ? "NONE" : modes->delimiter == '"' ? "QUOTE" : "APOSTROPHE";
  if (is(key, "round"))
    return roundings[modes->rounding ? strcspn("UDZNC", (char[]){modes->rounding, 0}) : 3];
  return is(key, "encoding") ? "ASCII" : "LIST";
}

static const char *describe_unit(Unit *unit, unsigned long key) {
  static const char *const accesses[] = {"SEQUENTIAL", "DIRECT", "STREAM"};
  if (is(key, "name")) return unit->name;
  if (is(key, "access")) return accesses[unit->access];
  if (is(key, "sequential")) return yes_or_no(unit->access == SEQUENTIAL);
  if (is(key, "direct")) return yes_or_no(unit->access == DIRECT);
  if (is(key, "stream")) return yes_or_no(unit->access == STREAM);
  if (is(key, "action")) return !unit->writable ? "READ" : unit->readable ? "READWRITE" : "WRITE";
  if (is(key, "read")) return yes_or_no(unit->readable);
  if (is(key, "write")) return yes_or_no(unit->writable);
  if (is(key, "readwrite")) return yes_or_no(unit->readable && unit->writable);
  if (is(key, "form")) return unit->form == UNFORMATTED ? "UNFORMATTED" : "FORMATTED";
  if (is(key, "formatted")) return yes_or_no(unit->form != UNFORMATTED);
  if (is(key, "unformatted")) return yes_or_no(unit->form == UNFORMATTED);
  if (is(key, "position")) return position_of(unit);
  if (is(key, "asynchronous")) return "NO";
  if (is(key, "convert")) return unit->swaps_bytes ? "SWAP" : "NATIVE";
  return unit->form == UNFORMATTED ? "UNDEFINED" : describe_modes(&unit->modes, key);
}

static const char *describe_unconnected(const char *name, unsigned long key) {
  if (is(key, "name")) return name;
  bool is_right = is(key, "read") || is(key, "write") || is(key, "readwrite");
  if (is_right && name) return yes_or_no(access(name, F_OK) == 0);
  bool is_ability = is_right || is(key, "sequential") || is(key, "direct") || is(key, "stream") ||
                    is(key, "formatted") || is(key, "unformatted") || is(key, "encoding");
  return is_ability ? "UNKNOWN" : "UNDEFINED";
}

bool _FortranAioInquireCharacter(Statement *s, unsigned long key, char *to, size_t room) {
  const char *text =
      s->unit ? describe_unit(s->unit, key) : describe_unconnected(s->connection->name, key);
  if (text) assign_string(to, room, text, strlen(text));
  return true;
}

bool _FortranAioInquireLogical(Statement *s, unsigned long key, bool *to) {
  const char *name = s->connection->name;
  if (is(key, "exist")) {
    *to = s->unit || (name ? access(name, F_OK) == 0 : s->connection->number >= 0);
  } else if (is(key, "named")) {
    *to = s->unit ? s->unit->name != NULL : name != NULL;
  } else {
    *to = is(key, "opened") && s->unit;
  }
  return true;
}

static long size_of(Unit *unit, const char *name) {
  struct stat facts;
  if (unit && unit->is_standard) return -1;
  if (unit && unit->is_writing) fflush(unit->stream);
  bool exists = unit ? fstat(fileno(unit->stream), &facts) == 0 : name && stat(name, &facts) == 0;
  return exists ? facts.st_size : -1;
}

bool _FortranAioInquireInteger64(Statement *s, unsigned long key, void *to, int kind) {
  Unit *unit = s->unit;
  long value = -1;
  if (is(key, "size") || (unit && unit->appends && is(key, "pos"))) {
    value = size_of(unit, s->connection->name) + is(key, "pos");
  } else if (unit && is(key, "number")) {
    value = unit->number;
  } else if (unit && is(key, "nextrec")) {
    value = unit->next_record;
  } else if (unit && is(key, "recl")) {
    value = unit->access == STREAM ? -2 : unit->record_length ? unit->record_length : INT_MAX;
  } else if (unit && is(key, "pos")) {
    const Record *unread = &unit->unread;
    value = ftell(unit->stream) + 1 - (unread->text ? unread->length + 1 - unread->position : 0);
  }
  descriptor_store(to, kind, value);
  return true;
}
