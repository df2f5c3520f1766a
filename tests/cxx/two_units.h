#include <stdexcept>
#include <string>

extern thread_local int plain;
extern thread_local std::string name;

struct Failure : std::runtime_error {
  using runtime_error::runtime_error;
};

inline int &counter() {
  static int count;
  return count;
}

void fail();
