// The start and the end of a program.
//
// provides: _FortranAProgram* _FortranAStop* _FortranAExit _FortranAAbort fortran.program_*
// provides: _FortranAReportFatalUserError

#include "support.h"



// They stay empty if the main program is in C.
static int argument_count;
static char **arguments;

char **program_arguments(int *count) {
  *count = argument_count;
  return arguments;
}

// What the compiler's options set. `-fconvert` is the only one.
typedef struct {
  int count;
  const struct {
    const char *name, *value;
  } *settings;
} Defaults;

static bool swaps_bytes;

bool program_swaps_bytes(void) { return swaps_bytes; }

void _FortranAProgramStart(int argc, char **argv, UNUSED char **environment,
                           const Defaults *defaults) {
  for (int i = 0; defaults && i < defaults->count; i++) {
    const char *value = defaults->settings[i].value;
    swaps_bytes = !strcmp(value, "BIG_ENDIAN") || !strcmp(value, "SWAP");
  }
  argument_count = argc;
  arguments = argv;
}

void _FortranAProgramEndStatement(void) { exit(0); }
void _FortranAExit(int status) { exit(status); }
void _FortranAAbort(void) { abort(); }

void _FortranAStopStatement(int code, bool is_error, bool is_quiet) {
  if (is_error) __mpisv_fail("assertion", "executes `error stop`", "the rank stops here");
  if (!is_quiet) fputs("Fortran STOP\n", stderr);
  exit(code);
}

void _FortranAStopStatementText(const char *text, size_t length, bool is_error, bool is_quiet) {
  if (is_error)
    __mpisv_fail("assertion", "executes `error stop`", length ? c_string(text, length) : "here");
  if (!is_quiet) fprintf(stderr, "Fortran STOP: %.*s\n", (int)length, text);
  exit(0);
}

void _FortranAReportFatalUserError(const char *message, SOURCE) { CRASH("%s", message); }
