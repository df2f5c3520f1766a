// What would reach beyond the rank gives `unknown`, by name.
// check: -n 1 -DCALL='system("true")' => unknown
// check: -n 1 -DCALL='fork()' => unknown
// check: -n 1 -DCALL='socket(AF_UNIX, SOCK_STREAM, 0)' => unknown
// check: -n 1 -DCALL='printf("%5000$d", 1)' => unknown
// snapshot
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#pragma clang diagnostic ignored "-Wformat"

int main(void) {
  CALL;
  return 0;
}
