// C++98's exception specifications, and its streams.
// check: -n 1 -std=c++98 => verified
// check: -n 1 -std=c++98 -DFORBIDDEN => violation assertion says=`char`
#include <cassert>
#include <sstream>
#include <vector>

static void fail() throw(int, long) {
#ifdef FORBIDDEN
  throw 'c';
#endif
  throw 2L;
} //~ assertion

int main() {
  std::istringstream in("word 3");
  char word[8];
  register int caught = 0;
  std::vector<int> numbers(1);
  in >> word >> numbers[0];
  try {
    fail();
  } catch (long number) {
    caught = number;
  } catch (...) {
  }
  assert(word[3] == 'd' && numbers[0] == 3 && caught == 2);
}
