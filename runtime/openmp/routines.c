// OpenMP's routines, for a team of one on a host without devices. Fortran calls each by its own
// name, or with `_` after it and its arguments by address.
// provides: omp_*

#include <omp.h>
#include <sys/sysinfo.h>
#include <time.h>

#include "../verifier.h"

#define QUERY(type, name, answer)                                                                  \
  type name(void) { return answer; }                                                               \
  type name##_(void) { return answer; }
#define OF_NUMBER(type, name, body)                                                                \
  type name(int number) { body; }                                                                  \
  type name##_(const int *number) { return name(*number); }

static int is_dynamic, most_active_levels = 1, device, schedule = omp_sched_static, chunk;

QUERY(int, omp_get_num_threads, 1)
// Programs divide their work by this, so it stays 1 whatever they have asked for.
QUERY(int, omp_get_max_threads, 1)
QUERY(int, omp_get_thread_limit, 1)
QUERY(int, omp_get_num_procs, get_nprocs())
// A region with one thread is not active.
QUERY(int, omp_in_parallel, 0)
QUERY(int, omp_get_active_level, 0)
QUERY(int, omp_in_final, 0)
QUERY(int, omp_get_dynamic, is_dynamic)
QUERY(int, omp_get_nested, most_active_levels > 1)
QUERY(int, omp_get_max_active_levels, most_active_levels)
QUERY(int, omp_get_supported_active_levels, __INT_MAX__)
QUERY(int, omp_get_cancellation, 0)
QUERY(int, omp_get_max_task_priority, 0)
QUERY(omp_proc_bind_t, omp_get_proc_bind, omp_proc_bind_false)
QUERY(int, omp_get_num_places, 0)
QUERY(int, omp_get_place_num, -1)
QUERY(int, omp_get_partition_num_places, 0)
QUERY(int, omp_get_num_teams, 1)
QUERY(int, omp_get_team_num, 0)
QUERY(int, omp_get_num_devices, 0)
QUERY(int, omp_get_device_num, 0)
QUERY(int, omp_get_initial_device, 0)
QUERY(int, omp_get_default_device, device)
QUERY(int, omp_is_initial_device, 1)
QUERY(double, omp_get_wtick, 1e-9)

static int is_level(int level) { return 0 <= level && level <= omp_get_level(); }

OF_NUMBER(void, omp_set_num_threads, __mpisv_set_threads(number))
OF_NUMBER(void, omp_set_dynamic, is_dynamic = number != 0)
OF_NUMBER(void, omp_set_nested, most_active_levels = number ? __INT_MAX__ : 1)
OF_NUMBER(void, omp_set_max_active_levels, most_active_levels = number)
OF_NUMBER(void, omp_set_default_device, device = number)
OF_NUMBER(int, omp_get_ancestor_thread_num, return is_level(number) ? 0 : -1)
OF_NUMBER(int, omp_get_team_size, return is_level(number) ? 1 : -1)
OF_NUMBER(int, omp_get_place_num_procs, return 0)

void omp_get_place_proc_ids(int place, int *processors) {}
void omp_get_partition_place_nums(int *places) {}

void omp_set_schedule(omp_sched_t kind, int size) { schedule = kind, chunk = size; }
void omp_set_schedule_(const int *kind, const int *size) { schedule = *kind, chunk = *size; }
void omp_get_schedule(omp_sched_t *kind, int *size) { *kind = schedule, *size = chunk; }
void omp_get_schedule_(int *kind, int *size) { *kind = schedule, *size = chunk; }

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}
QUERY(double, omp_get_wtime, seconds())

// A lock's state is `FREE` plus the times that it is held.
enum { FREE = 0x6c000000, MOST_HOLDS = 0xffffff };

static int holds(const int *state) {
  if (*state < FREE || *state > FREE + MOST_HOLDS)
    __mpisv_fail("uninitialized-use", "uses an OpenMP lock that is not initialized", "used here");
  return *state - FREE;
}

static int take(int *state) {
  int before = holds(state);
  ++*state;
  __mpisv_count_locks(1);
  return before + 1;
}

static void set(int *state) {
  if (holds(state))
    __mpisv_fail("deadlock", "sets an OpenMP lock that it holds",
                 "the thread waits for itself here");
  take(state);
}

static void unset(int *state) {
  if (!holds(state))
    __mpisv_fail("call-order", "unsets an OpenMP lock that it does not hold", "unset here");
  --*state;
  __mpisv_count_locks(-1);
}

#define OF_LOCK(type, name, Lock, body)                                                            \
  type name(Lock *lock) {                                                                          \
    int *state = &lock->mpisv_state;                                                               \
    body;                                                                                          \
  }                                                                                                \
  type name##_(Lock *lock) { return name(lock); }

OF_LOCK(void, omp_init_lock, omp_lock_t, *state = FREE)
OF_LOCK(void, omp_destroy_lock, omp_lock_t, *state = 0)
OF_LOCK(void, omp_set_lock, omp_lock_t, set(state))
OF_LOCK(void, omp_unset_lock, omp_lock_t, unset(state))
OF_LOCK(int, omp_test_lock, omp_lock_t, return !holds(state) && take(state))
OF_LOCK(void, omp_init_nest_lock, omp_nest_lock_t, *state = FREE)
OF_LOCK(void, omp_destroy_nest_lock, omp_nest_lock_t, *state = 0)
OF_LOCK(void, omp_set_nest_lock, omp_nest_lock_t, take(state))
OF_LOCK(void, omp_unset_nest_lock, omp_nest_lock_t, unset(state))
OF_LOCK(int, omp_test_nest_lock, omp_nest_lock_t, return take(state))

void omp_init_lock_with_hint(omp_lock_t *lock, omp_sync_hint_t hint) { omp_init_lock(lock); }
void omp_init_nest_lock_with_hint(omp_nest_lock_t *lock, omp_sync_hint_t hint) {
  omp_init_nest_lock(lock);
}
