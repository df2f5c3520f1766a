// Clocks, the random device, and what <thread> and <mutex> ask of one thread. The classes have the
// names of those in libstdc++'s headers, which take far longer to compile than this file.
// provides: _ZNSt6chrono*3nowEv _ZN*St13random_device* _ZNSt6thread20hardware_concurrencyEv
// provides: _ZSt15__once_callable _ZSt11__once_call __once_proxy _ZNSt18condition_variable*

#include <sys/sysinfo.h>
#include <time.h>
#include <unistd.h>

#include "../verifier.h"

static long nanoseconds(clockid_t clock) {
  timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1000000000 + now.tv_nsec;
}

namespace std {

namespace chrono::_V2 {
struct system_clock {
  static long now();
};
struct steady_clock {
  static long now();
};
long system_clock::now() { return nanoseconds(CLOCK_REALTIME); }
long steady_clock::now() { return nanoseconds(CLOCK_MONOTONIC); }
} // namespace chrono::_V2

template <class> struct char_traits;
template <class> struct allocator;
namespace __cxx11 {
template <class, class, class> struct basic_string;
}

struct random_device {
  using Token = __cxx11::basic_string<char, char_traits<char>, allocator<char>>;
  void _M_init(const Token &);
  void _M_fini();
  unsigned _M_getval();
  double _M_getentropy() const;
};

void random_device::_M_init(const Token &) {}
void random_device::_M_fini() {}
double random_device::_M_getentropy() const { return 32; }

// A linear congruential generator, which the process's number sets apart from those of other ranks.
unsigned random_device::_M_getval() {
  static unsigned long state;
  __mpisv_assume("`std::random_device` gives one fixed sequence on each rank");
  state = (state + getpid()) * 6364136223846793005 + 1;
  return state >> 32;
}

struct thread {
  static unsigned hardware_concurrency();
};
unsigned thread::hardware_concurrency() { return get_nprocs(); }

// `call_once` leaves its function in these.
__thread void *__once_callable;
__thread void (*__once_call)();
extern "C" void __once_proxy() { __once_call(); }

// Nobody waits, since that needs another thread and is `unknown`.
struct condition_variable {
  condition_variable();
  ~condition_variable();
  void notify_one();
  void notify_all();
};
condition_variable::condition_variable() {}
condition_variable::~condition_variable() {}
void condition_variable::notify_one() {}
void condition_variable::notify_all() {}

} // namespace std
