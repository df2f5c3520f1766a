// The command line and the environment.
//
// provides: _FortranAArgumentCount _FortranAGet* iargc_ getarg_ getenv_ hostnm_

#include <unistd.h>

#include "descriptor.h"

enum { TOO_SHORT = -1, NO_VARIABLE = 1, NO_ARGUMENT = 107, EMPTY_ARGUMENT = 108 };

static bool is_present(const Descriptor *d) { return d && d->base; }

// Returns the status.
static int give(const char *text, const Descriptor *value, const Descriptor *length) {
  size_t bytes = strlen(text);
  if (is_present(length)) set_integer_at(length, 0, bytes);
  if (!is_present(value)) return 0;
  assign_string(value->base, value->element_bytes, text, bytes);
  return bytes > value->element_bytes ? TOO_SHORT : 0;
}

static int fail(int status, const char *reason, const Descriptor *value, const Descriptor *length,
                const Descriptor *message) {
  give("", value, length);
  give(reason, message, NULL);
  return status;
}

static const char *argument(int number) {
  int count;
  char **arguments = program_arguments(&count);
  return number >= 0 && number < count ? arguments[number] : NULL;
}

int _FortranAArgumentCount(void) {
  int count;
  program_arguments(&count);
  return greater(count - 1, 0);
}

#define RESULTS const Descriptor *value, const Descriptor *length

int _FortranAGetCommandArgument(int number, RESULTS, const Descriptor *message, SOURCE) {
  const char *text = argument(number);
  if (!text) return fail(NO_ARGUMENT, "Invalid argument number", value, length, message);
  if (!*text) return fail(EMPTY_ARGUMENT, "Missing argument", value, length, message);
  return give(text, value, length);
}

int _FortranAGetCommand(RESULTS, UNUSED const Descriptor *message, SOURCE) {
  size_t bytes = 1;
  for (int i = 0; argument(i); i++) bytes += strlen(argument(i)) + 1;
  char *command = calloc(bytes, 1);
  for (int i = 0; argument(i); i++) strcat(strcat(command, i ? " " : ""), argument(i));
  int status = give(command, value, length);
  free(command);
  return status;
}

static const char *variable(const char *name, size_t length) {
  char *string = c_string(name, length);
  const char *text = getenv(string);
  free(string);
  return text;
}

int _FortranAGetEnvVariable(const Descriptor *name, RESULTS, bool trims, const Descriptor *message,
                            SOURCE) {
  size_t bytes = name->element_bytes;
  bool is_padded = !trims && trimmed_length(name->base, bytes) < bytes;
  const char *text = is_padded ? NULL : variable(name->base, bytes);
  if (!text) return fail(NO_VARIABLE, "Missing environment variable", value, length, message);
  return give(text, value, length);
}

int _FortranAGetPID(void) { return getpid(); }

int _FortranAGetCwd(const Descriptor *value, SOURCE) {
  char path[4096];
  return give(getcwd(path, sizeof path), value, NULL);
}

// These are GNU's extensions.

static void give_string(char *to, size_t room, const char *text) {
  assign_string(to, room, text ? text : "", text ? strlen(text) : 0);
}

int iargc_(void) { return _FortranAArgumentCount(); }
void getarg_(const int *number, char *to, size_t room) { give_string(to, room, argument(*number)); }

void getenv_(const char *name, char *to, size_t length, size_t room) {
  give_string(to, room, variable(name, length));
}

int hostnm_(char *to, size_t room) {
  char name[256];
  gethostname(name, sizeof name);
  give_string(to, room, name);
  return 0;
}
