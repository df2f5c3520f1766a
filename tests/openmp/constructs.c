// Each construct computes what it does natively with one thread.
// check: -n 2 -fopenmp => verified says=races.between.threads
#include <assert.h>
#include <mpi.h>
#include <omp.h>

static int counter;
#pragma omp threadprivate(counter)

static int fibonacci(int n) {
  int a, b;
  if (n < 2) return n;
#pragma omp task shared(a) untied
  a = fibonacci(n - 1);
#pragma omp task shared(b) if (n > 4)
  b = fibonacci(n - 2);
#pragma omp taskwait
  return a + b;
}

static void loops(int n) {
  int sum = 0, last = -1, order = 0;
  unsigned long most = 0;
#pragma omp parallel
  {
#pragma omp for schedule(static, 3) reduction(+ : sum) lastprivate(last)
    for (int i = 0; i < n; i++) sum += last = i;
#pragma omp for schedule(dynamic, 2) reduction(max : most) nowait
    for (unsigned long i = n; i > 0; i--) most = i > most ? i : most;
#pragma omp for schedule(guided) collapse(2) reduction(+ : sum)
    for (int i = 0; i < n; i += 2)
      for (int j = 0; j < 3; j++) sum++;
#pragma omp for ordered schedule(runtime)
    for (int i = 0; i < n; i++) {
#pragma omp ordered
      assert(order++ == i);
    }
  }
  assert(sum == n * (n - 1) / 2 + (n + 1) / 2 * 3 && most == n && order == n);
  assert(n == 0 || last == n - 1);
}

static void tasks(void) {
  int x = 0, y = 0, sum = 0, last = 0;
#pragma omp parallel
#pragma omp single
  {
    assert(fibonacci(7) == 13);
#pragma omp task depend(out : x) shared(x)
    x = 2;
#pragma omp task depend(in : x) shared(x, y)
    y = x + 1;
#pragma omp taskloop reduction(+ : sum) lastprivate(last) grainsize(2)
    for (int i = 0; i < 10; i++) sum += last = i;
#pragma omp taskloop shared(sum)
    for (int i = 0; i < last - 9; i++) sum = -1;
#pragma omp taskgroup task_reduction(+ : sum)
    {
#pragma omp task in_reduction(+ : sum)
      sum += 5;
    }
  }
  assert(y == 3 && sum == 50 && last == 9);
}

int main(int argc, char **argv) {
  int steps = 0, values[4] = {0};
  omp_lock_t lock;
  omp_nest_lock_t nest;
  MPI_Init(&argc, &argv);
  loops(0), loops(1), loops(10), tasks();
  omp_init_lock(&lock), omp_init_nest_lock(&nest);
  counter = 4;
#pragma omp parallel copyin(counter) proc_bind(close)
  {
    int shared;
#pragma omp single copyprivate(shared)
    shared = counter;
#pragma omp sections
    {
      steps += shared;
#pragma omp section
      steps *= 2;
    }
#pragma omp critical(name)
    steps++;
#pragma omp atomic
    steps++;
#pragma omp masked filter(1)
    steps = 0;
#pragma omp parallel if (0)
    assert(omp_get_level() == 2 && omp_get_team_size(2) == 1 && omp_get_thread_num() == 0);
    omp_set_lock(&lock);
    assert(!omp_test_lock(&lock));
    omp_unset_lock(&lock);
    omp_set_nest_lock(&nest);
    assert(omp_test_nest_lock(&nest) == 2);
    omp_unset_nest_lock(&nest), omp_unset_nest_lock(&nest);
  }
#pragma omp target teams distribute parallel for map(tofrom : values)
  for (int i = 0; i < 4; i++) values[i] = i;
  assert(steps == 10 && values[3] == 3 && omp_get_level() == 0 && omp_get_wtime() >= 0);
  omp_destroy_lock(&lock), omp_destroy_nest_lock(&nest);
  MPI_Finalize();
}
