// What a rank's one thread can keep and ask about itself.
// provides: pthread_once pthread_key_* pthread_*specific pthread_equal pthread_setname_np
// provides: pthread_*affinity_np sched_*affinity __sched_cpu* __libc_single_threaded

#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysinfo.h>

#include "../verifier.h"

char __libc_single_threaded = 1;

int pthread_equal(pthread_t a, pthread_t b) { return a == b; }
int pthread_setname_np(pthread_t thread, const char *name) { return 0; }

int pthread_once(pthread_once_t *is_done, void (*action)(void)) {
  if (!*is_done) action();
  *is_done = 1;
  return 0;
}

// The destructors of keys are left out, since they do not run when a process exits.
static struct slot {
  int is_used;
  const void *value;
} *slots;
static unsigned slot_count;

static int is_key(pthread_key_t key) { return key < slot_count && slots[key].is_used; }

int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
  unsigned unused = 0;
  while (is_key(unused)) unused++;
  if (unused == PTHREAD_KEYS_MAX) return EAGAIN;
  if (unused == slot_count) slots = realloc(slots, ++slot_count * sizeof *slots);
  slots[unused] = (struct slot){1, NULL};
  *key = unused;
  return 0;
}

int pthread_key_delete(pthread_key_t key) {
  if (!is_key(key)) return EINVAL;
  slots[key] = (struct slot){0, NULL};
  return 0;
}

int pthread_setspecific(pthread_key_t key, const void *value) {
  if (!is_key(key)) return EINVAL;
  slots[key].value = value;
  return 0;
}

void *pthread_getspecific(pthread_key_t key) {
  return is_key(key) ? (void *)slots[key].value : NULL;
}

// Null until the program has chosen.
static cpu_set_t *chosen_processors;

int sched_setaffinity(pid_t process, size_t size, const cpu_set_t *processors) {
  __mpisv_assume("a rank gets the processors that it asks for");
  free(chosen_processors);
  chosen_processors = calloc(1, sizeof *processors);
  memcpy(chosen_processors, processors, size < sizeof *processors ? size : sizeof *processors);
  return 0;
}

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *processors) {
  memset(processors, 0, size);
  if (chosen_processors)
    memcpy(processors, chosen_processors, size < sizeof *processors ? size : sizeof *processors);
  else
    for (int number = get_nprocs(); number--;) CPU_SET_S(number, size, processors);
  return 0;
}

int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *processors) {
  return sched_setaffinity(0, size, processors);
}

int pthread_getaffinity_np(pthread_t thread, size_t size, cpu_set_t *processors) {
  return sched_getaffinity(0, size, processors);
}

int __sched_cpucount(size_t size, const cpu_set_t *processors) {
  int count = 0;
  for (size_t byte = 0; byte < size; byte++)
    count += __builtin_popcount(((const unsigned char *)processors)[byte]);
  return count;
}

cpu_set_t *__sched_cpualloc(size_t count) { return malloc(CPU_ALLOC_SIZE(count)); }
void __sched_cpufree(cpu_set_t *processors) { free(processors); }
