// Descriptors and directories.
// check: -n 1 => verified
// native
#define _FILE_OFFSET_BITS 64
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
  char bytes[4096], name[] = "scratchXXXXXX";
  struct stat status;
  assert(mkdir("out", 0755) == 0 && mkdir("out", 0755) == -1 && errno == EEXIST);
  assert(stat("out", &status) == 0 && S_ISDIR(status.st_mode));
  assert(open("out", O_WRONLY) == -1 && errno == EISDIR);
  int file = open("out/../out/data", O_RDWR | O_CREAT, 0644), copy = dup(file);
  assert(copy > file && write(file, "abcdef", 6) == 6 && lseek(copy, 0, SEEK_CUR) == 6);
  assert(pwrite(file, "X", 1, 1) == 1 && pread(file, bytes, 9, 0) == 6);
  assert(!memcmp(bytes, "aXcdef", 6) && read(file, bytes, 1) == 0);
  assert(!ftruncate(file, 3) && !fstat(file, &status) && status.st_size == 3);
  assert(S_ISREG(status.st_mode) && !close(file) && close(file) == -1 && errno == EBADF);
  assert(lseek(copy, 1, SEEK_SET) == 1);
  FILE *stream = fdopen(copy, "r");
  assert(getc(stream) == 'X' && !fclose(stream));
  assert(open("out/data/more", O_RDONLY) == -1 && errno == ENOTDIR);
  assert(rmdir("out") == -1 && errno == ENOTEMPTY);
  assert(!chdir("out") && getcwd(bytes, sizeof bytes) && !strcmp(strrchr(bytes, '/'), "/out"));
  assert(!access("data", R_OK) && !unlink("data") && access("data", F_OK) == -1);
  assert(!chdir("..") && !rmdir("out") && stat("out", &status) == -1 && errno == ENOENT);

  int kept = dup(1), log = mkstemp(name);
  assert(log >= 0 && dup2(log, 1) == 1 && printf("hidden") == 6 && !fflush(stdout));
  assert(dup2(kept, 1) == 1 && !stat(name, &status) && status.st_size == 6 && !isatty(log));
  assert(write(1, "shown\n", 6) == 6);
  file = open("/dev/zero", O_RDONLY);
  assert(read(file, bytes, 16) == 16 && bytes[15] == 0);
  return 0;
}
