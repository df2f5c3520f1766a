// What the Fortran runtime asks of the verifier. The bodies are in symexec's `env/libc/fortran.rs`.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../verifier.h"

#define UNUSED __attribute__((unused))
// The position that flang passes to most entry points. The verifier knows it anyway.
#define SOURCE UNUSED const char *source_file, UNUSED int source_line

// Declares a function that the runtime's files share, under a symbol that no program can have.
#define SHARED(result, name, ...) result name(__VA_ARGS__) __asm__("fortran." #name)

// Whether two addresses lie in one object, which no comparison can ask without seeing the layout.
bool __mpisv_fortran_same_object(const void *a, const void *b);
// Gives a heap block the name and the type of the variable that is its descriptor.
void __mpisv_fortran_name(void *block, const void *descriptor, size_t descriptor_bytes);
// Reports a pending operation on the copy of an array section, which is about to be dropped.
void __mpisv_fortran_end_copy(const void *copy, size_t bytes);

// Whether anything can depend on the text that is written to a stream.
bool __mpisv_fortran_keeps_text(FILE *stream);
// Lets the verifier skip what is written to a file, unless that turns out to be read.
void __mpisv_fortran_defer(FILE *stream);
// Warns if a number that is being printed has no value.
void __mpisv_fortran_print(const void *number, size_t bytes);
// Copies a number to 16 bytes at `guess`, without deciding on it. Returns true if the copy is only
// a guess, and then makes `doubt` a byte that is as unknown as the number.
bool __mpisv_fortran_guess(const void *number, size_t bytes, int is_real, void *guess, char *doubt,
                           int is_internal);
// Makes a decision on such a byte, so that the search starts again with the number known.
void __mpisv_fortran_decide(int doubt);
// Writes a record. Unless `doubt` is an ordinary byte, it is only a guess. The format's length is
// -1 if the record is unformatted.
void __mpisv_fortran_write(FILE *stream, const char *text, size_t length, char doubt,
                           const char *format, long format_length);

// These do something only when outputs are compared with a reference. They say that a text stands
// for a number, that values go to an unformatted file, and that a file is cut to a length.
void __mpisv_fortran_spell(const void *number, size_t bytes, int is_real, char *text,
                           size_t length);
void __mpisv_fortran_put_out(FILE *stream, const void *values, size_t total, size_t each);
void __mpisv_fortran_cut(FILE *stream, long length);
// The length of the symbolic real that begins here, if one of the program's arguments does.
size_t __mpisv_fortran_argument_length(const char *text);

SHARED(char **, program_arguments, int *count);
// Whether unformatted files have the other byte order, unless `open` says otherwise.
SHARED(bool, program_swaps_bytes, void);

// Ends the run where flang's runtime would end the program with an error.
#define CRASH(...) \
  do { \
    char crash_text[400]; \
    snprintf(crash_text, sizeof crash_text, __VA_ARGS__); \
    __mpisv_fail("assertion", "stops with a Fortran runtime error", crash_text); \
  } while (0)

static inline long lesser(long a, long b) { return a < b ? a : b; }
static inline long greater(long a, long b) { return a > b ? a : b; }

// Assigns a string as Fortran does: cut, or padded with blanks.
static inline void assign_string(char *to, size_t room, const char *from, size_t length) {
  if (length > room) length = room;
  memmove(to, from, length);
  memset(to + length, ' ', room - length);
}

static inline size_t trimmed_length(const char *text, size_t length) {
  while (length > 0 && text[length - 1] == ' ') length--;
  return length;
}

// A new C string, without the blanks at the end.
static inline char *c_string(const char *text, size_t length) {
  length = trimmed_length(text, length);
  char *string = calloc(length + 1, 1);
  return memcpy(string, text, length);
}
