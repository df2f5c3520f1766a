// Tasks, for a team of one. Each runs when it is made, which meets every dependence.
// provides: __kmpc_omp_task* __kmpc_omp_wait_deps __kmpc_*taskgroup __kmpc_taskloop*
// provides: __kmpc_taskred_* __kmpc_task_reduction_* __kmpc_omp_target_task_alloc
// provides: __kmpc_omp_reg_task_with_affinity

#include <stdint.h>
#include <stdlib.h>

#include "../verifier.h"

// How the compiler's record of a task begins. Its private variables follow.
struct task {
  void *shared;
  int (*body)(int thread, struct task *);
  int part;
  int (*destroy_privates)(int thread, struct task *);
};
enum { HAS_DESTRUCTORS = 8 };

// The record has no room for the flags, so they stand before it.
struct header {
  _Alignas(16) int flags;
  int is_running;
};

static struct header *header_of(struct task *task) { return (struct header *)task - 1; }

struct task *__kmpc_omp_task_alloc(void *source, int thread, int flags, size_t size,
                                   size_t shared_size, int (*body)(int, struct task *)) {
  struct header *header = malloc(sizeof *header + size);
  *header = (struct header){flags, 0};
  struct task *task = (struct task *)(header + 1);
  task->shared = shared_size ? malloc(shared_size) : NULL;
  task->body = body, task->part = 0;
  return task;
}

struct task *__kmpc_omp_target_task_alloc(void *source, int thread, int flags, size_t size,
                                          size_t shared_size, int (*body)(int, struct task *)) {
  return __kmpc_omp_task_alloc(source, thread, flags, size, shared_size, body);
}

static void destroy(struct task *task) {
  if (header_of(task)->flags & HAS_DESTRUCTORS) task->destroy_privates(0, task);
  free(task->shared);
  free(header_of(task));
}

int __kmpc_omp_task(void *source, int thread, struct task *task) {
  // An untied task submits itself for each of its parts.
  if (header_of(task)->is_running) return task->body(thread, task);
  header_of(task)->is_running = 1;
  __mpisv_enter(TASK);
  task->body(thread, task);
  __mpisv_leave();
  destroy(task);
  return 0;
}

int __kmpc_omp_task_with_deps(void *source, int thread, struct task *task) {
  return __kmpc_omp_task(source, thread, task);
}

// Between these two, the thread that made the task runs it itself.
void __kmpc_omp_task_begin_if0(void *source, int thread, struct task *task) {
  header_of(task)->is_running = 1;
}
void __kmpc_omp_task_complete_if0(void *source, int thread, struct task *task) { destroy(task); }

// One task takes every iteration. The record holds the bounds, and then whether it has the last.
void __kmpc_taskloop(void *source, int thread, struct task *task, int is_deferred, uint64_t *lower,
                     uint64_t *upper, int64_t step, int has_no_group, int schedule, uint64_t grain,
                     void (*copy)(struct task *to, struct task *from, int is_last)) {
  if (*upper + 1 == *lower) return destroy(task);
  // Copying onto itself would construct the private variables a second time.
  *(int *)(lower + 3) = 1;
  __kmpc_omp_task(source, thread, task);
}

int __kmpc_omp_taskwait(void) { return 0; }
int __kmpc_omp_taskyield(void) { return 0; }
int __kmpc_omp_reg_task_with_affinity(void) { return 0; }
void __kmpc_omp_wait_deps(void) {}
void __kmpc_omp_taskwait_deps_51(void) {}
void __kmpc_taskgroup(void) {}
void __kmpc_end_taskgroup(void) {}

// Tasks reduce straight into the original variable.
void *__kmpc_taskred_init(void) { return NULL; }
void *__kmpc_taskred_modifier_init(void) { return NULL; }
void __kmpc_task_reduction_modifier_fini(void) {}
void *__kmpc_task_reduction_get_th_data(int thread, void *group, void *original) {
  return original;
}
