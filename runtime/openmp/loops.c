// Work-sharing loops, sections and reductions, for a team of one: its thread gets every iteration.
// The entry points are those of LLVM's libomp, which clang and flang call.
// provides: __kmpc_for_static_* __kmpc_dist_for_static_* __kmpc_dispatch_* __kmpc_doacross_*
// provides: __kmpc_*reduce __kmpc_*reduce_nowait

#include <stdint.h>

#include "../verifier.h"

// What the compiler says of a construct's place begins with this.
struct source {
  int reserved, flags;
};
enum { IS_SECTIONS = 0x400 };

static void enter(const struct source *source, int has_one_iteration) {
  if (source && source->flags & IS_SECTIONS) __mpisv_enter(SECTIONS);
  else __mpisv_enter(has_one_iteration ? SINGLE : LOOP);
}

// A loop asks for its first chunk before its body can start another loop, so one record serves all.
static struct {
  uint64_t lower, upper, step;
  int is_pending;
} dynamic_loop;

#define LOOPS(suffix, Index, Step)                                                                 \
  void __kmpc_for_static_init_##suffix(void *source, int thread, int schedule, int *is_last,       \
                                       Index *lower, Index *upper, Step *stride, Step step,        \
                                       Step chunk) {                                               \
    enter(source, *lower == *upper);                                                               \
    if (is_last) *is_last = step > 0 ? *lower <= *upper : *lower >= *upper;                        \
    *stride = (uint64_t)*upper - (uint64_t)*lower + (step > 0 ? 1 : -1);                           \
  }                                                                                                \
  void __kmpc_dist_for_static_init_##suffix(void *source, int thread, int schedule, int *is_last,  \
                                            Index *lower, Index *upper, Index *team_upper,         \
                                            Step *stride, Step step, Step chunk) {                 \
    *team_upper = *upper;                                                                          \
    __kmpc_for_static_init_##suffix(source, thread, schedule, is_last, lower, upper, stride, step, \
                                    chunk);                                                        \
  }                                                                                                \
  void __kmpc_dispatch_init_##suffix(void *source, int thread, int schedule, Index lower,          \
                                     Index upper, Step step, Step chunk) {                         \
    enter(source, lower == upper);                                                                 \
    dynamic_loop.lower = lower, dynamic_loop.upper = upper, dynamic_loop.step = step;              \
    dynamic_loop.is_pending = step > 0 ? lower <= upper : lower >= upper;                          \
  }                                                                                                \
  int __kmpc_dispatch_next_##suffix(void *source, int thread, int *is_last, Index *lower,          \
                                    Index *upper, Step *step) {                                    \
    int is_pending = dynamic_loop.is_pending;                                                      \
    if (is_pending) {                                                                              \
      *lower = dynamic_loop.lower, *upper = dynamic_loop.upper;                                    \
      if (step) *step = dynamic_loop.step;                                                         \
      if (is_last) *is_last = 1;                                                                   \
    } else {                                                                                       \
      __mpisv_leave();                                                                             \
    }                                                                                              \
    /* Bounds that stayed behind would tell equal states apart. */                                 \
    dynamic_loop.lower = dynamic_loop.upper = dynamic_loop.step = dynamic_loop.is_pending = 0;     \
    return is_pending;                                                                             \
  }                                                                                                \
  void __kmpc_dispatch_fini_##suffix(void) {}

LOOPS(4, int32_t, int32_t)
LOOPS(4u, uint32_t, int32_t)
LOOPS(8, int64_t, int64_t)
LOOPS(8u, uint64_t, int64_t)

void __kmpc_for_static_fini(void) { __mpisv_leave(); }
void __kmpc_dispatch_deinit(void) {}

// Iterations run in order, so every dependence between them is met.
void __kmpc_doacross_init(void) {}
void __kmpc_doacross_wait(void) {}
void __kmpc_doacross_post(void) {}
void __kmpc_doacross_fini(void) {}

// 1 tells the thread to combine its copy with the original itself.
int __kmpc_reduce(void) { return 1; }
int __kmpc_reduce_nowait(void) { return 1; }
void __kmpc_end_reduce(void) {}
void __kmpc_end_reduce_nowait(void) {}
