// The lives of objects: `new` and `delete`, statics, and calls of what is not there.
// provides: _Znw* _Zna* _Zdl* _Zda* _ZSt7nothrow _ZSt15?et_new_handler* __cxa_guard_* __cxa_*atexit
// provides: __cxa_*_virtual __dso_handle _ZNSt8ios_base4Init* _ZSt*__glibcxx_assert_fail*

#include <new>
#include <stdio.h>
#include <stdlib.h>

#include "../verifier.h"

using std::align_val_t;
using std::nothrow_t;

// The program may replace any of these, so each goes through the one that the standard names.
void *operator new(size_t size) { return __mpisv_new(size, 0); }
void *operator new(size_t size, align_val_t to) { return __mpisv_new(size, size_t(to)); }
void operator delete(void *block) noexcept { __mpisv_delete(block); }
void operator delete(void *block, align_val_t) noexcept { __mpisv_delete(block); }

void *operator new[](size_t size) { return __mpisv_begin_array(operator new(size)); }
void *operator new[](size_t size, align_val_t to) {
  return __mpisv_begin_array(operator new(size, to));
}
void operator delete[](void *block) noexcept { operator delete(__mpisv_end_array(block)); }
void operator delete[](void *block, align_val_t to) noexcept {
  operator delete(__mpisv_end_array(block), to);
}

#define DERIVED_FORMS(New, Delete)                                                                 \
  void *New(size_t size, const nothrow_t &) noexcept { return New(size); }                         \
  void *New(size_t size, align_val_t to, const nothrow_t &) noexcept { return New(size, to); }     \
  void Delete(void *block, size_t) noexcept { Delete(block); }                                     \
  void Delete(void *block, const nothrow_t &) noexcept { Delete(block); }                          \
  void Delete(void *block, size_t, align_val_t to) noexcept { Delete(block, to); }                 \
  void Delete(void *block, align_val_t to, const nothrow_t &) noexcept { Delete(block, to); }
DERIVED_FORMS(operator new, operator delete)
DERIVED_FORMS(operator new[], operator delete[])

namespace std {

const nothrow_t nothrow{};

// Allocation never fails, so the handler is only kept.
static new_handler on_failure;
new_handler get_new_handler() noexcept { return on_failure; }
new_handler set_new_handler(new_handler handler) noexcept {
  new_handler old = on_failure;
  on_failure = handler;
  return old;
}

// Each file that includes <iostream> makes one of these. `streams.cpp` starts the streams itself.
struct ios_base {
  struct Init {
    Init();
    ~Init();
  };
};
ios_base::Init::Init() {}
ios_base::Init::~Init() {}

void __glibcxx_assert_fail(const char *, int, const char *, const char *condition) noexcept {
  char action[256];
  snprintf(action, sizeof action, "fails the C++ library's assertion `%s`", condition);
  __mpisv_fail("assertion", action, "the condition is false in this call");
}

} // namespace std

namespace {

struct Destructor {
  void (*run)(void *);
  void *object;
  Destructor *earlier;
} *of_statics, *of_thread;

void push(Destructor *&list, void (*run)(void *), void *object) {
  list = new (malloc(sizeof(Destructor))) Destructor{run, object, list};
}

void run_last(Destructor *&list) {
  Destructor last = *list;
  free(list);
  list = last.earlier;
  last.run(last.object);
}

// Thread-local objects end before any static one.
void end_thread() {
  while (of_thread) run_last(of_thread);
}

// What the compiler keeps beside a local static.
struct Guard {
  bool is_done, is_running;
};

} // namespace

extern "C" {

void *__dso_handle;

// One `atexit` for each keeps their order among the program's own handlers.
int __cxa_atexit(void (*run)(void *), void *object, void *) {
  push(of_statics, run, object);
  return atexit([] { end_thread(), run_last(of_statics); });
}

int __cxa_thread_atexit(void (*run)(void *), void *object, void *) {
  push(of_thread, run, object);
  return atexit(end_thread);
}

int __cxa_guard_acquire(Guard *guard) {
  if (guard->is_running)
    __mpisv_fail("assertion", "initializes a static from within its own initializer",
                 "the rank stops here");
  return guard->is_running = !guard->is_done;
}

void __cxa_guard_release(Guard *guard) { *guard = {true, false}; }
void __cxa_guard_abort(Guard *guard) { *guard = {false, false}; }

void __cxa_pure_virtual() {
  __mpisv_fail("assertion", "calls a pure virtual function", "the rank stops here");
}

void __cxa_deleted_virtual() {
  __mpisv_fail("assertion", "calls a deleted virtual function", "the rank stops here");
}

} // extern "C"
