// What the runtime can ask of mpisv itself. `crates/symexec/src/env/support/` has the other side.
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

// Ends the run with a finding of a kind, whose message is "rank N " and then the action.
__attribute__((noreturn)) void __mpisv_fail(const char *kind, const char *action,
                                            const char *label);
// Makes the verdict `unknown`.
__attribute__((noreturn)) void __mpisv_unknown(const char *reason);
// Adds to the assumptions that the report lists.
void __mpisv_assume(const char *assumption);

// The OpenMP constructs that bear on which threads run the code within them.
enum construct { MASTER, SINGLE, CRITICAL, ORDERED, LOOP, SECTIONS, TASK };
void __mpisv_enter(enum construct construct);
void __mpisv_leave(void);
void __mpisv_set_threads(int count);
void __mpisv_count_locks(int change);

// The clauses of the next landing pad outside the frame at `*depth`, which becomes its depth.
const void *__mpisv_next_pad(int *depth);
__attribute__((noreturn)) void __mpisv_land(int depth);
__attribute__((noreturn)) void __mpisv_uncaught(const char *mangled_type, const char *what);

// Blocks that only `delete` may free, and between the last two calls only `delete[]`.
void *__mpisv_new(size_t size, size_t alignment);
void __mpisv_delete(void *block);
void *__mpisv_begin_array(void *block);
void *__mpisv_end_array(void *block);

// As the host's libstdc++ computes them.
size_t __mpisv_hash_bytes(const void *bytes, size_t length, size_t seed);
size_t __mpisv_bucket_count(size_t least);

#ifdef __cplusplus
}
#endif
