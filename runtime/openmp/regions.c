// The constructs within a parallel region, for a team of one: its thread enters each at once.
// provides: __kmpc_global_thread_num __kmpc_barrier __kmpc_flush __kmpc_*master __kmpc_*masked
// provides: __kmpc_*single __kmpc_*critical* __kmpc_*ordered __kmpc_copyprivate __kmpc_cancel*
// provides: __kmpc_push_proc_bind __kmpc_push_num_teams* __kmpc_set_thread_limit
// provides: __kmpc_threadprivate* __kmpc_begin __kmpc_end

#include "../verifier.h"

int __kmpc_global_thread_num(void) { return 0; }
void __kmpc_begin(void) {}
void __kmpc_end(void) {}
void __kmpc_barrier(void) {}
void __kmpc_flush(void) {}
void __kmpc_copyprivate(void) {}
void __kmpc_push_proc_bind(void) {}
void __kmpc_push_num_teams(void) {}
void __kmpc_push_num_teams_51(void) {}
void __kmpc_set_thread_limit(void) {}

// Cancellation is off, as it is by default.
int __kmpc_cancel(void) { return 0; }
int __kmpc_cancellationpoint(void) { return 0; }
int __kmpc_cancel_barrier(void) { return 0; }

// The first thread's copy is the variable itself.
void *__kmpc_threadprivate_cached(void *source, int thread, void *variable) { return variable; }
void __kmpc_threadprivate_register(void) {}

static int enter(enum construct construct) {
  __mpisv_enter(construct);
  return 1;
}

int __kmpc_master(void) { return enter(MASTER); }
int __kmpc_masked(void *source, int thread, int filter) { return filter == 0 && enter(MASTER); }
int __kmpc_single(void) { return enter(SINGLE); }
void __kmpc_ordered(void) { enter(ORDERED); }
void __kmpc_end_master(void) { __mpisv_leave(); }
void __kmpc_end_masked(void) { __mpisv_leave(); }
void __kmpc_end_single(void) { __mpisv_leave(); }
void __kmpc_end_ordered(void) { __mpisv_leave(); }

// Each name of a critical section has a zeroed global.
void __kmpc_critical(void *source, int thread, int *is_held) {
  if (*is_held)
    __mpisv_fail("deadlock", "enters a critical section that it is already in",
                 "the thread waits for itself here");
  *is_held = enter(CRITICAL);
}

void __kmpc_critical_with_hint(void *source, int thread, int *is_held) {
  __kmpc_critical(source, thread, is_held);
}

void __kmpc_end_critical(void *source, int thread, int *is_held) {
  *is_held = 0;
  __mpisv_leave();
}
