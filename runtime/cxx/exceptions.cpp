// Throwing, unwinding and catching, and the exceptions that the language itself throws.
// provides: __cxa_*exception* __cxa_*throw* __cxa_*_catch __cxa_call_unexpected __cxa_bad_*
// provides: _Unwind_Resume __mpisv_landed _ZSt*terminate* _ZSt*uncaught_exception*
// provides: _ZSt17current_exceptionv _ZSt17rethrow_exception* _ZN*St15__exception_ptr*
// provides: _Z*St9exception* _Z*St13bad_exception* _Z*St9bad_alloc* _Z*St20bad_array_new_length*
// provides: _Z*St8bad_cast* _Z*St10bad_typeid* _Z*St16nested_exception* _ZSt*__throw_bad_alloc*
// provides: _ZSt*__throw_bad_array* _ZSt*__throw_bad_cast* _ZSt*__throw_bad_typeid*
// needs: cxx/types.cpp

#include <exception>
#include <limits.h>
#include <new>
#include <stdlib.h>

#include "../verifier.h"
#include "types.h"

namespace {

// A row of a landing pad's table. `END` or `CLEANUP` ends the table.
struct Clause {
  // The types that a `FILTER` lets pass follow it as `ALLOWED`.
  enum { END, CLEANUP, CATCH, FILTER, ALLOWED } kind;
  int selector;
  // Null for `catch (...)`.
  const std::type_info *type;
};

// Stands before each exception object.
struct alignas(16) Header {
  const std::type_info *type;
  void (*destroy)(void *);
  int references;
};

Header &header_of(void *object) { return ((Header *)object)[-1]; }

// One `throw` of an object, until its handler ends.
struct Flight {
  void *object;
  // What the handler is given.
  void *adjusted;
  // The one that was being handled when this was caught.
  Flight *outer;
};

struct Landing {
  Flight *flight;
  int selector;
};

Landing landing;
Flight *handled;
int in_flight;
std::terminate_handler on_terminate;

bool takes(const Clause &clause, Flight &flight) {
  flight.adjusted = flight.object;
  return !clause.type ||
         mpisv::catches(*clause.type, *header_of(flight.object).type, &flight.adjusted);
}

// The first clause that stops an exception, or else the table's last row.
const Clause &find(const Clause *clause, Flight &flight) {
  for (;; clause++) {
    if (clause->kind == Clause::FILTER) {
      bool passes = false;
      for (auto *row = clause + 1; row->kind == Clause::ALLOWED; row++)
        passes |= takes(*row, flight);
      if (!passes) return *clause;
    } else if (clause->kind == Clause::CATCH) {
      if (takes(*clause, flight)) return *clause;
    } else if (clause->kind != Clause::ALLOWED) {
      return *clause;
    }
  }
}

void release(void *object) {
  Header &header = header_of(object);
  if (--header.references > 0) return;
  if (header.destroy) header.destroy(object);
  free(&header);
}

} // namespace

extern "C" {

void *__cxa_begin_catch(void *caught) noexcept {
  Flight *flight = (Flight *)caught;
  flight->outer = handled, handled = flight;
  in_flight--;
  return flight->adjusted;
}

void __cxa_end_catch() {
  void *object = handled->object;
  Flight *outer = handled->outer;
  free(handled);
  handled = outer;
  release(object);
}

void *__cxa_get_exception_ptr(void *caught) noexcept { return ((Flight *)caught)->adjusted; }

Landing __mpisv_landed() {
  Landing taken = landing;
  landing = {};
  return taken;
}

[[noreturn]] void _Unwind_Resume(Flight *flight) {
  int depth = INT_MAX;
  while (auto *table = (const Clause *)__mpisv_next_pad(&depth)) {
    const Clause &clause = find(table, *flight);
    if (clause.kind == Clause::END) continue;
    landing = {flight, clause.selector};
    __mpisv_land(depth);
  }
  __cxa_begin_catch(flight);
  std::terminate();
}

// As in libstdc++, no destructor runs for an exception that nothing will catch.
[[noreturn]] static void launch(void *object) {
  Flight *flight = (Flight *)malloc(sizeof(Flight));
  *flight = {object, object, nullptr};
  header_of(object).references++, in_flight++;
  int depth = INT_MAX;
  while (auto *table = (const Clause *)__mpisv_next_pad(&depth))
    if (find(table, *flight).kind >= Clause::CATCH) _Unwind_Resume(flight);
  __cxa_begin_catch(flight);
  std::terminate();
}

void *__cxxabiv1::__cxa_allocate_exception(size_t size) noexcept {
  return (Header *)malloc(sizeof(Header) + size) + 1;
}

void __cxxabiv1::__cxa_free_exception(void *object) noexcept { free(&header_of(object)); }

__cxxabiv1::__cxa_refcounted_exception *
__cxxabiv1::__cxa_init_primary_exception(void *object, std::type_info *type,
                                         void (*destroy)(void *)) noexcept {
  header_of(object) = {type, destroy, 0};
  return (__cxa_refcounted_exception *)&header_of(object);
}

[[noreturn]] void __cxa_throw(void *object, std::type_info *type, void (*destroy)(void *)) {
  __cxxabiv1::__cxa_init_primary_exception(object, type, destroy);
  launch(object);
}

[[noreturn]] void __cxa_rethrow() {
  if (!handled) std::terminate();
  launch(handled->object);
}

[[noreturn]] void __cxa_call_unexpected(void *caught) {
  __cxa_begin_catch(caught);
  std::terminate();
}

const std::type_info *__cxa_current_exception_type() {
  return handled ? header_of(handled->object).type : nullptr;
}

void __cxa_bad_cast() { throw std::bad_cast(); }
void __cxa_bad_typeid() { throw std::bad_typeid(); }
void __cxa_throw_bad_array_new_length() { throw std::bad_array_new_length(); }

} // extern "C"

namespace std {

void terminate() noexcept {
  if (auto handler = set_terminate(nullptr)) handler();
  if (!handled) __mpisv_fail("assertion", "calls `std::terminate`", "the rank stops here");
  void *object = handled->object;
  const type_info &type = *header_of(object).type;
  bool can_tell = mpisv::catches(typeid(exception), type, &object);
  __mpisv_uncaught(type.name(), can_tell ? ((exception *)object)->what() : "");
}

terminate_handler get_terminate() noexcept { return on_terminate ? on_terminate : terminate; }

terminate_handler set_terminate(terminate_handler handler) noexcept {
  terminate_handler old = on_terminate;
  on_terminate = handler;
  return old;
}

int uncaught_exceptions() noexcept { return in_flight; }
bool uncaught_exception() noexcept { return in_flight > 0; }

exception_ptr::exception_ptr(void *object) noexcept : _M_exception_object(object) { _M_addref(); }
void *exception_ptr::_M_get() const noexcept { return _M_exception_object; }

void exception_ptr::_M_addref() noexcept {
  if (_M_exception_object) header_of(_M_exception_object).references++;
}

void exception_ptr::_M_release() noexcept {
  if (_M_exception_object) release(_M_exception_object);
  _M_exception_object = nullptr;
}

const type_info *exception_ptr::__cxa_exception_type() const noexcept {
  return header_of(_M_exception_object).type;
}

exception_ptr current_exception() noexcept {
  return exception_ptr(handled ? handled->object : (void *)nullptr);
}

void rethrow_exception(exception_ptr pointer) { launch(pointer._M_get()); }

nested_exception::~nested_exception() noexcept = default;

#define NAMED(Class)                                                                               \
  Class::~Class() noexcept {}                                                                      \
  const char *Class::what() const noexcept { return "std::" #Class; }
NAMED(exception)
NAMED(bad_exception)
NAMED(bad_alloc)
NAMED(bad_array_new_length)
NAMED(bad_cast)
NAMED(bad_typeid)

void __throw_bad_alloc() { throw bad_alloc(); }
void __throw_bad_array_new_length() { throw bad_array_new_length(); }
void __throw_bad_cast() { throw bad_cast(); }
void __throw_bad_typeid() { throw bad_typeid(); }

} // namespace std
