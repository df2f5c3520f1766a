// Thread-local variables, inline statics and exceptions are shared between files.
// check: -n 1 two_units_other.cpp => verified
// check: -n 1 two_units_other.cpp -std=c++11 => verified
// check: -n 1 two_units_other.cpp -std=c++20 => verified
#include "two_units.h"
#include <cassert>

int main() {
  try {
    fail();
    assert(false);
  } catch (const Failure &failure) {
    assert(failure.what() == name && plain == 4 && counter() == 1);
  }
}
