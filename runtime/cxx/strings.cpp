// `std::string`, and the standard exceptions, which carry one.
// provides: _ZN*St7__cxx1112basic_stringIc* _ZNSaIcE* _Z*St*_error* _Z*St16invalid_argument*
// provides: _Z*St12out_of_range* _ZSt*__throw_* _Z*St*_category* _Z*NSt8ios_base7failure*
// provides: _Z*St17bad_function_call* _Z*St12bad_weak_ptr* _ZNSt12__cow_string*
// needs: cxx/exceptions.cpp cxx/types.cpp cxx/objects.cpp

#include "instantiate.h"

#include <bits/ios_base.h>
#include <stdarg.h>
#include <stdexcept>
#include <string.h>
#include <string>
#include <system_error>

namespace std {

template class allocator<char>;
template class basic_string<char>;

__cow_string::__cow_string(const char *text, size_t length) : _M_p(strndup(text, length)) {}
__cow_string::__cow_string(const string &text) : __cow_string(text.data(), text.size()) {}
__cow_string::__cow_string(const __cow_string &other) noexcept : _M_p(strdup(other._M_p)) {}
__cow_string::~__cow_string() { free((void *)_M_p); }

__cow_string &__cow_string::operator=(const __cow_string &other) noexcept {
  __cow_string copy(other);
  swap(_M_p, copy._M_p);
  return *this;
}

#define ROOT(Class)                                                                                \
  Class::Class(const string &text) : _M_msg(text) {}                                               \
  Class::Class(const char *text) : _M_msg(text, strlen(text)) {}                                   \
  Class::Class(const Class &other) noexcept : _M_msg(other._M_msg) {}                              \
  Class::Class(Class &&other) noexcept : _M_msg(other._M_msg) {}                                   \
  Class &Class::operator=(const Class &other) noexcept = default;                                  \
  Class &Class::operator=(Class &&other) noexcept { return *this = other; }                        \
  Class::~Class() noexcept {}                                                                      \
  const char *Class::what() const noexcept { return _M_msg._M_p; }                                 \
  void __throw_##Class(const char *text) { throw Class(text); }

#define LEAF(Class, Base)                                                                          \
  Class::Class(const string &text) : Base(text) {}                                                 \
  Class::Class(const char *text) : Base(text) {}                                                   \
  Class::~Class() noexcept {}                                                                      \
  void __throw_##Class(const char *text) { throw Class(text); }

ROOT(logic_error)
LEAF(domain_error, logic_error)
LEAF(invalid_argument, logic_error)
LEAF(length_error, logic_error)
LEAF(out_of_range, logic_error)
ROOT(runtime_error)
LEAF(range_error, runtime_error)
LEAF(overflow_error, runtime_error)
LEAF(underflow_error, runtime_error)

void __throw_out_of_range_fmt(const char *format, ...) {
  char text[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  throw out_of_range(text);
}

// These two are declared as in <functional> and <memory>, which are slow to compile.
#define WITHOUT_DATA(Class)                                                                        \
  struct Class : exception {                                                                       \
    ~Class() noexcept override;                                                                    \
    const char *what() const noexcept override;                                                    \
  };                                                                                               \
  Class::~Class() noexcept {}                                                                      \
  const char *Class::what() const noexcept { return #Class; }
WITHOUT_DATA(bad_function_call)
WITHOUT_DATA(bad_weak_ptr)

void __throw_bad_function_call() { throw bad_function_call(); }

error_category::~error_category() = default;
__cow_string error_category::_M_message(int code) const { return __cow_string(message(code)); }

error_condition error_category::default_error_condition(int code) const noexcept {
  return {code, *this};
}

bool error_category::equivalent(int code, const error_condition &condition) const noexcept {
  return default_error_condition(code) == condition;
}

bool error_category::equivalent(const error_code &code, int condition) const noexcept {
  return *this == code.category() && code.value() == condition;
}

error_condition error_code::default_error_condition() const noexcept {
  return category().default_error_condition(value());
}

namespace {

struct Errno : error_category {
  const char *title;
  constexpr Errno(const char *title) : title(title) {}
  const char *name() const noexcept override { return title; }
  string message(int code) const override { return strerror(code); }
  error_condition default_error_condition(int code) const noexcept override {
    return {code, generic_category()};
  }
};

struct Stream : error_category {
  const char *name() const noexcept override { return "iostream"; }
  string message(int code) const override { return code == 1 ? "iostream error" : "Unknown error"; }
};

[[clang::no_destroy]] const Errno generic_errors("generic"), system_errors("system");
[[clang::no_destroy]] const Stream stream_errors;

} // namespace

const error_category &_V2::generic_category() noexcept { return generic_errors; }
const error_category &_V2::system_category() noexcept { return system_errors; }
const error_category &iostream_category() noexcept { return stream_errors; }

system_error::~system_error() noexcept = default;
void __throw_system_error(int code) { throw system_error(code, generic_category()); }

ios_base::failure::failure(const string &text) : system_error(io_errc::stream, text) {}
ios_base::failure::failure(const string &text, const error_code &code) : system_error(code, text) {}
ios_base::failure::failure(const char *text, const error_code &code) : system_error(code, text) {}
ios_base::failure::~failure() noexcept {}
const char *ios_base::failure::what() const noexcept { return runtime_error::what(); }
void __throw_ios_failure(const char *text) { throw ios_base::failure(text); }

} // namespace std
