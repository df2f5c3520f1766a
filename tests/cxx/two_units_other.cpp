#include "two_units.h"
#include <sstream>

thread_local int plain = 4;
thread_local std::string name = "step 1";

void fail() {
  std::ostringstream text;
  text << "step " << ++counter();
  throw Failure(text.str());
}
