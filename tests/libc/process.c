// The heap, the environment, signals and the machine.
// check: -n 1 => verified
// native
#include <assert.h>
#include <errno.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

extern char **environ;
static volatile sig_atomic_t caught;

static void handle(int number) { caught = number; }

int main(void) {
  void *block, *page = aligned_alloc(4096, 4096);
  assert(posix_memalign(&block, 3, 8) == EINVAL && !posix_memalign(&block, 64, 8));
  assert((uintptr_t)block % 64 == 0 && (uintptr_t)page % 4096 == 0);
  block = reallocarray(strcpy(block, "kept"), 10, 10);
  assert(!strcmp(block, "kept"));
  free(block);
  free(page);

  char entry[] = "B=2";
  assert(!clearenv() && !getenv("A") && !setenv("A", "1", 0) && !setenv("A", "2", 0));
  assert(!strcmp(getenv("A"), "1") && !setenv("A", "3", 1) && !strcmp(getenv("A"), "3"));
  assert(!putenv(entry) && getenv("B") == entry + 2 && setenv("=", "", 1) == -1);
  assert(!unsetenv("A") && !getenv("A") && environ[0] == entry && !environ[1]);

  struct sigaction action = {.sa_handler = SIG_IGN}, old;
  assert(signal(SIGUSR1, handle) == SIG_DFL && !raise(SIGUSR1) && caught == SIGUSR1);
  assert(!sigemptyset(&action.sa_mask) && !sigaddset(&action.sa_mask, SIGINT));
  assert(sigismember(&action.sa_mask, SIGINT) && !sigismember(&action.sa_mask, SIGTERM));
  assert(!sigaction(SIGUSR1, &action, &old) && old.sa_handler == handle && !raise(SIGUSR1));
  assert(signal(SIGKILL, handle) == SIG_ERR);

  char host[256];
  struct utsname system;
  assert(!gethostname(host, sizeof host) && !uname(&system) && !strcmp(host, system.nodename));
  assert(getpid() != getppid() && sysconf(_SC_PAGESIZE) == getpagesize());
  return 0;
}
