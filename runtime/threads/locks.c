// POSIX's locks, for a rank with one thread: a lock is free unless that thread holds it.
// provides: pthread_mutex* pthread_rwlock_* pthread_spin_* pthread_cond*

#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "../verifier.h"

static int wait_for_itself(void) {
  __mpisv_fail("deadlock", "takes a lock that it holds", "the thread waits for itself here");
}

// Changes the times that a lock is held.
static int hold(unsigned *count, int change) {
  *count += change;
  __mpisv_count_locks(change);
  return 0;
}

int pthread_mutexattr_init(pthread_mutexattr_t *attributes) { return attributes->__align = 0; }
int pthread_mutexattr_destroy(pthread_mutexattr_t *attributes) { return 0; }

int pthread_mutexattr_settype(pthread_mutexattr_t *attributes, int kind) {
  attributes->__align = kind;
  return 0;
}

int pthread_mutexattr_gettype(const pthread_mutexattr_t *attributes, int *kind) {
  *kind = attributes->__align;
  return 0;
}

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes) {
  memset(mutex, 0, sizeof *mutex);
  if (attributes) mutex->__data.__kind = attributes->__align;
  return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex) { return mutex->__data.__count ? EBUSY : 0; }

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
  if (mutex->__data.__count && mutex->__data.__kind != PTHREAD_MUTEX_RECURSIVE) return EBUSY;
  return hold(&mutex->__data.__count, 1);
}

int pthread_mutex_lock(pthread_mutex_t *mutex) {
  if (pthread_mutex_trylock(mutex) == 0) return 0;
  return mutex->__data.__kind == PTHREAD_MUTEX_ERRORCHECK ? EDEADLK : wait_for_itself();
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  return pthread_mutex_trylock(mutex) ? ETIMEDOUT : 0;
}

int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *end) {
  return pthread_mutex_timedlock(mutex, end);
}

int pthread_mutex_unlock(pthread_mutex_t *mutex) {
  if (mutex->__data.__count) return hold(&mutex->__data.__count, -1);
  if (mutex->__data.__kind != PTHREAD_MUTEX_NORMAL) return EPERM;
  __mpisv_fail("call-order", "unlocks a mutex that it does not hold", "unlocked here");
}

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes) {
  memset(lock, 0, sizeof *lock);
  return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock) { return 0; }

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock) {
  if (lock->__data.__writers) return EBUSY;
  // Readers do not keep each other out, so they are not counted as holding a lock.
  lock->__data.__readers++;
  return 0;
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock) {
  if (lock->__data.__writers || lock->__data.__readers) return EBUSY;
  return hold(&lock->__data.__writers, 1);
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock) {
  return pthread_rwlock_tryrdlock(lock) ? EDEADLK : 0;
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock) {
  if (pthread_rwlock_trywrlock(lock) == 0) return 0;
  return lock->__data.__writers ? EDEADLK : wait_for_itself();
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock) {
  if (lock->__data.__writers) return hold(&lock->__data.__writers, -1);
  if (!lock->__data.__readers) return EPERM;
  lock->__data.__readers--;
  return 0;
}

int pthread_spin_init(pthread_spinlock_t *lock, int is_shared) {
  if (is_shared) __mpisv_unknown("a spin lock that processes share is not supported");
  return *lock = 0;
}

int pthread_spin_destroy(pthread_spinlock_t *lock) { return 0; }
int pthread_spin_trylock(pthread_spinlock_t *lock) {
  return *lock ? EBUSY : hold((unsigned *)lock, 1);
}
int pthread_spin_lock(pthread_spinlock_t *lock) {
  return pthread_spin_trylock(lock) ? wait_for_itself() : 0;
}
int pthread_spin_unlock(pthread_spinlock_t *lock) { return *lock ? hold((unsigned *)lock, -1) : 0; }

// Nobody waits for a condition, since waiting needs another thread and is `unknown`.
int pthread_cond_init(pthread_cond_t *condition, const pthread_condattr_t *attributes) {
  memset(condition, 0, sizeof *condition);
  return 0;
}

int pthread_cond_destroy(pthread_cond_t *condition) { return 0; }
int pthread_cond_signal(pthread_cond_t *condition) { return 0; }
int pthread_cond_broadcast(pthread_cond_t *condition) { return 0; }
