// One thread's locks, keys and affinity work. A second thread does not.
// check: -n 2 => verified
// check: -n 2 -DTWICE => violation deadlock
// check: -n 2 -DSTART => unknown says=starts.a.thread
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <mpi.h>
#include <pthread.h>

static _Thread_local int runs;
static void once(void) { runs++; }
static void *work(void *argument) { return argument; }

int main(int argc, char **argv) {
  pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER, deep = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
  pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
  pthread_once_t done = PTHREAD_ONCE_INIT;
  pthread_key_t key;
  cpu_set_t cores;
  MPI_Init(&argc, &argv);
  assert(!pthread_mutex_lock(&plain) && pthread_mutex_trylock(&plain) == EBUSY);
#ifdef TWICE
  pthread_mutex_lock(&plain); //~ deadlock
#endif
  assert(!pthread_mutex_unlock(&plain) && !pthread_mutex_lock(&deep) && !pthread_mutex_lock(&deep));
  assert(!pthread_rwlock_rdlock(&shared) && pthread_rwlock_trywrlock(&shared) == EBUSY);
  pthread_once(&done, once), pthread_once(&done, once);
  assert(!pthread_key_create(&key, NULL) && !pthread_getspecific(key));
  assert(!pthread_setspecific(key, &runs) && *(int *)pthread_getspecific(key) == 1);
  assert(!sched_getaffinity(0, sizeof cores, &cores) && CPU_COUNT(&cores) == 2);
#ifdef START
  pthread_t thread;
  pthread_create(&thread, NULL, work, NULL);
#endif
  MPI_Finalize();
}
