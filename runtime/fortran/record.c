// The record that a statement reads or writes, and its way to and from the file.
//
// provides: fortran.record_*

#include "io.h"

static bool fail_at_end(Statement *s) {
  if (s->unit && s->unit->access == SEQUENTIAL && !s->unit->is_standard)
    s->unit->is_past_end = true;
  return statement_fail(s, END_OF_FILE, "End of file during input");
}

static void start_output(Statement *s) {
  Unit *unit = s->unit;
  if (unit->is_past_end) {
    statement_fail(s, WRITE_AFTER_END, "WRITE after ENDFILE");
    return;
  }
  unit_start_writing(unit);
  if (unit->record_length && unit->access != STREAM) s->limit = unit->record_length - unit->column;
  s->keeps_text = s->limit >= 0 || __mpisv_fortran_keeps_text(unit->stream);
  s->record.position = unit->skipped;
}

bool record_start(Statement *s) {
  if (s->has_started || s->status != 0) return s->status == 0;
  s->has_started = true;
  Unit *unit = s->unit;
  if (!unit) {
    s->limit = s->internal->element_bytes;
    s->keeps_text = true;
  } else if (unit->access == DIRECT && unit->next_record == 0) {
    statement_fail(s, GENERAL_ERROR,
                   "No REC= was specified for a data transfer with ACCESS='DIRECT'");
  } else if (s->is_output) {
    start_output(s);
  } else {
    unit_start_reading(unit);
    s->record = unit->unread;
    s->record.left = s->record.position;
    s->has_record = s->record.text != NULL;
    unit->unread = (Record){0};
  }
  return s->status == 0;
}

static void reserve(Record *record, long room) {
  if (room > record->room || !record->text) {
    record->room = greater(2 * room, 128);
    record->text = realloc(record->text, record->room);
  }
}

static bool load_bytes(Statement *s, long count) {
  reserve(&s->record, count);
  s->record.length = count;
  return (long)fread(s->record.text, 1, count, s->unit->stream) == count;
}

// Its length stands before and after it.
static bool load_unformatted(Statement *s) {
  unsigned header, footer;
  FILE *stream = s->unit->stream;
  if (fread(&header, sizeof header, 1, stream) != 1) return fail_at_end(s);
  int length = s->unit->swaps_bytes ? __builtin_bswap32(header) : header;
  bool is_whole =
      length >= 0 && load_bytes(s, length) && fread(&footer, sizeof footer, 1, stream) == 1;
  if (is_whole && footer == header) return true;
  return statement_fail(s, BAD_UNFORMATTED_RECORD, "Erroneous unformatted sequential file record");
}

static bool load_line(Statement *s) {
  Record *record = &s->record;
  size_t room = record->room;
  long length = getline(&record->text, &room, s->unit->stream);
  record->room = room;
  if (length <= 0) return fail_at_end(s);
  length -= record->text[length - 1] == '\n';
  if (length > 0 && record->text[length - 1] == '\r') length--;
  record->length = length;
  return true;
}

static bool load(Statement *s) {
  Unit *unit = s->unit;
  if (!unit) {
    if (s->records_done == elements(s->internal)) return fail_at_end(s);
    reserve(&s->record, s->record.length = s->limit);
    memcpy(s->record.text, element(s->internal, s->records_done++), s->limit);
    return true;
  }
  if (unit->access == DIRECT) {
    unit->next_record++;
    return load_bytes(s, unit->record_length) || fail_at_end(s);
  }
  if (unit->is_past_end) return fail_at_end(s);
  return !s->is_unformatted ? load_line(s) : unit->access == STREAM || load_unformatted(s);
}

bool record_load(Statement *s) {
  if (s->has_record || s->status != 0) return s->status == 0;
  s->record.position = s->record.left = 0;
  return s->has_record = load(s);
}

bool record_take_bytes(Statement *s, char *to, long count) {
  if (!record_load(s)) return false;
  if (s->unit->access == STREAM) {
    return (long)fread(to, 1, count, s->unit->stream) == count || fail_at_end(s);
  }
  Record *record = &s->record;
  if (record->position + count > record->length) {
    return statement_fail(s, RECORD_TOO_SHORT, "Attempt to read past end of fixed-size record");
  }
  memcpy(to, record->text + record->position, count);
  record->position += count;
  return true;
}

bool record_fits(Statement *s, long count, long limit) {
  long end = s->record.position + count;
  if (s->slack && s->limit >= 0 && end + s->slack > limit) __mpisv_fortran_decide(s->doubt);
  return end <= limit;
}

// Returns the place for so many characters, or null after an error.
static char *claim(Statement *s, long count) {
  Record *record = &s->record;
  if (s->limit >= 0 && !record_fits(s, count, s->limit)) {
    statement_fail(s, RECORD_TOO_LONG, "Excessive output to fixed-size record");
    return NULL;
  }
  long start = record->position;
  reserve(record, record->position += count);
  if (start > record->length) memset(record->text + record->length, ' ', start - record->length);
  if (record->position > record->length) record->length = record->position;
  return record->text + start;
}

bool record_put(Statement *s, const char *text, long count) {
  char *to = claim(s, count);
  if (to) memcpy(to, text, count);
  return to != NULL;
}

bool record_repeat(Statement *s, char character, long count) {
  if (count <= 0) return true;
  char *to = claim(s, count);
  if (to) memset(to, character, count);
  return to != NULL;
}

void record_move(Statement *s, long position) {
  if (s->slack && s->limit >= 0) __mpisv_fortran_decide(s->doubt);
  s->record.position = greater(position, s->record.left);
}

static bool store_internal(Statement *s) {
  if (s->records_done == elements(s->internal)) {
    return statement_fail(s, INTERNAL_FILE_FULL, "Internal write overran available records");
  }
  char *to = element(s->internal, s->records_done++);
  assign_string(to, s->limit, s->record.text, s->record.length);
  if (s->slack) memset(to + s->certain, s->doubt, s->limit - s->certain);
  return true;
}

static void store_external(Statement *s, bool ends) {
  Unit *unit = s->unit;
  Record *record = &s->record;
  unsigned marker = unit->swaps_bytes ? __builtin_bswap32(record->length) : record->length;
  bool has_markers = s->is_unformatted && unit->access == SEQUENTIAL;
  if (has_markers) fwrite(&marker, sizeof marker, 1, unit->stream);
  reserve(record, greater(record->length + 1, s->limit));
  if (unit->access == DIRECT) {
    memset(record->text + record->length, s->is_unformatted ? 0 : ' ', s->limit - record->length);
    record->length = s->limit;
    unit->next_record++;
  } else if (ends && !s->is_unformatted) {
    record->text[record->length++] = '\n';
  }
  __mpisv_fortran_write(unit->stream, record->text, record->length, s->doubt, s->format.text,
                        s->is_unformatted ? -1 : s->format.length);
  if (has_markers) fwrite(&marker, sizeof marker, 1, unit->stream);
  // Where no one can see the text, its length must not tell states apart.
  bool goes_on = !ends && s->keeps_text;
  if (goes_on && s->slack && s->limit >= 0) __mpisv_fortran_decide(s->doubt);
  unit->has_open_output = goes_on;
  unit->column = goes_on ? unit->column + record->length : 0;
  unit->skipped = goes_on ? greater(record->position - record->length, 0) : 0;
  if (s->limit >= 0) s->limit = unit->record_length;
}

static bool store(Statement *s, bool ends) {
  reserve(&s->record, 0);
  if (s->unit) {
    store_external(s, ends);
  } else if (!store_internal(s)) {
    return false;
  }
  s->record.length = s->record.position = s->slack = 0;
  s->doubt = 0;
  return true;
}

bool record_advance(Statement *s) {
  if (s->is_output) return s->status == 0 && store(s, true);
  if (!record_load(s)) return false;
  s->has_record = false;
  return true;
}

void record_finish(Statement *s) {
  if (s->status == 0 && s->is_output) {
    store(s, s->advances);
  } else if (s->status == 0 && record_load(s) && !s->advances && s->unit) {
    s->unit->unread = s->record;
    return;
  }
  free(s->record.text);
}
