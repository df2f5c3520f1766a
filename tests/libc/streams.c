// Streams over files that the rank writes and reads back.
// check: -n 1 => verified
// check: -n 1 --engine symbolic => verified
// native
#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void text(void) {
  char line[8], *whole = NULL;
  size_t room = 0;
  assert(!fopen("notes", "r") && errno == ENOENT && !fopen("no/notes", "w") && errno == ENOENT);
  FILE *file = fopen("notes", "w");
  assert(fprintf(file, "%d apples\n", 12) == 10 && fputs("a longer line\n", file) >= 0);
  assert(ftell(file) == 24 && fgetc(file) == EOF && ferror(file) && fclose(file) == 0);
  assert(!fopen("notes", "wx") && errno == EEXIST && !fopen("notes", "?") && errno == EINVAL);
  file = fopen("notes", "a");
  assert(ftell(file) == 24 && fputc('z', file) == 'z' && fclose(file) == 0);

  int count;
  file = fopen("notes", "r");
  assert(fscanf(file, "%d", &count) == 1 && count == 12 && getc(file) == ' ');
  assert(ungetc('#', file) == '#' && ftell(file) == 2);
  assert(fgets(line, sizeof line, file) && !strcmp(line, "#apples"));
  assert(fgets(line, sizeof line, file) && !strcmp(line, "\n"));
  assert(getline(&whole, &room, file) == 14 && !strcmp(whole, "a longer line\n") && room == 120);
  assert(!feof(file) && getline(&whole, &room, file) == 1 && feof(file));
  assert(getline(&whole, &room, file) == -1 && !fgets(line, sizeof line, file));
  assert(fseek(file, -6, SEEK_END) == 0 && !feof(file) && getc(file) == 'l');
  fpos_t place;
  assert(!fgetpos(file, &place) && getc(file) == 'i' && !fsetpos(file, &place) && getc(file) == 'i');
  assert(fseek(file, -1, SEEK_SET) == -1 && errno == EINVAL && fputc('x', file) == EOF);
  free(whole);
  fclose(file);
}

static void binary(void) {
  static double out[1500], in[1600];
  for (int i = 0; i < 1500; i++) out[i] = i / 4.0;
  FILE *file = tmpfile();
  assert(fwrite(out, sizeof *out, 1500, file) == 1500);
  rewind(file);
  assert(fread(in, sizeof *in, 1600, file) == 1500 && feof(file) && !memcmp(in, out, sizeof out));
  assert(!fseek(file, 20000, SEEK_SET) && fputc(1, file) == 1 && !fseek(file, -2, SEEK_CUR));
  assert(getc(file) == 0 && getc(file) == 1 && getc(file) == EOF);
  fclose(file);
}

static void names(void) {
  FILE *file = fopen("notes", "r+");
  assert(fputs("34", file) >= 0 && fflush(file) == 0);
  assert(rename("notes", "moved") == 0 && !fopen("notes", "r"));
  FILE *other = fopen("moved", "r");
  assert(getc(other) == '3' && remove("moved") == 0 && remove("moved") == -1);
  assert(getc(other) == '4' && !fclose(other) && !fclose(file));
  int count;
  assert(freopen("log", "w", stdout) == stdout && fileno(stdout) == 1 && printf("56") == 2);
  assert(!fclose(stdout) && freopen("log", "r", stdin) && scanf("%d", &count) == 1 && count == 56);
  file = fopen("/dev/null", "r+");
  assert(fputs("gone", file) >= 0 && !fflush(file) && getc(file) == EOF);
}

int main(void) {
  text();
  binary();
  names();
  return 0;
}
