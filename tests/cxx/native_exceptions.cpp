// Seeded throws reach the handlers, and run the destructors, that they do natively.
// native
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <stdexcept>
#include <system_error>
#include <typeinfo>

using namespace std;

#ifndef SEED
#define SEED 1
#endif
static minstd_rand generator(SEED);
static unsigned below(unsigned bound) { return generator() % bound; }

struct Root {
  int root = 1;
  virtual ~Root() { printf("~Root "); }
};
struct Left : virtual Root { int left = 2; };
struct Right : virtual Root { int right = 3; };
struct Diamond : Left, Right {};
struct First : Root {};
struct Second : Root {};
struct Twice : First, Second, Right {};
struct Hidden : private Left, Right {};

struct Guard {
  int depth;
  ~Guard() { printf("~%d/%d ", depth, uncaught_exceptions()); }
};

struct Member {
  Guard guard{-1};
  Member() { if (below(3) == 0) throw 'm'; }
};

static struct Last { ~Last() { puts("end"); } } last;
static Diamond diamond;

static void raise_one() {
  switch (below(20)) {
  case 0: throw 7;
  case 1: throw "text";
  case 2: throw Diamond();
  case 3: throw Twice();
  case 4: throw Hidden();
  case 5: throw &diamond;
  case 6: throw (const Left *)&diamond;
  case 7: throw nullptr;
  case 8: throw runtime_error("run");
  case 9: throw system_error(ENOENT, generic_category(), "open");
  case 10: map<int, int>().at(1); break;
  case 11: (void)string("ab").substr(5); break;
  case 12: stoi("x"); break;
  case 13: function<void()>()(); break;
  case 14: optional<int>().value(); break;
  case 15: (void)dynamic_cast<First &>(static_cast<Root &>(diamond)); break;
  case 16: delete[] new Member[3]; break;
  case 17: rethrow_exception(make_exception_ptr(domain_error("kept")));
  case 18: { static Member once; } break;
  }
}

static void descend(int depth) {
  Guard guard{depth};
  if (depth == 0) return raise_one();
  int progress = 0;
  switch (below(6)) {
  case 0:
    try { progress++, descend(depth - 1), progress++, descend(0); }
    catch (int number) { printf("int %d %d ", number, progress); }
    catch (const Root &root) { printf("Root %d %d ", root.root, progress); }
    break;
  case 1:
    try { descend(depth - 1); }
    catch (Left left) { printf("Left %d ", left.left); throw; }
    catch (Right *right) { printf("Right* %d ", right ? right->right : 0); }
    catch (const logic_error &error) { throw_with_nested(runtime_error(error.what())); }
    break;
  case 2:
    try { descend(depth - 1); }
    catch (const Root *root) { printf("Root* %d ", root ? root->root : 0); }
    catch (Right &right) { printf("Right %d ", right.right++); throw; }
    catch (const void *) { printf("void* "); }
    break;
  case 3:
    try { descend(depth - 1); }
    catch (...) {
      exception_ptr kept = current_exception();
      try { descend(0); } catch (...) { printf("inner "); }
      if (below(2)) rethrow_exception(kept);
    }
    break;
  default: descend(depth - 1);
  }
  printf("back ");
}

static void tell(const exception &error) {
  printf("%s ", error.what());
  try { rethrow_if_nested(error); } catch (const exception &inner) { tell(inner); }
}

template <class To, class From> static void cast(From *from) {
  auto *to = dynamic_cast<To *>(from);
  printf("%ld ", to ? (char *)to - (char *)dynamic_cast<void *>(from) : -1);
}

template <class From> static void casts(From *from) {
  cast<Left>(from), cast<Right>(from), cast<Diamond>(from), cast<First>(from), cast<Second>(from);
  cast<Twice>(from), cast<Hidden>(from);
  puts(typeid(*from).name());
}

int main() {
  for (int round = 0; round < 400; round++) {
    try { descend(below(5)); }
    catch (const exception &error) { tell(error); }
    catch (...) { printf("%s ", current_exception().__cxa_exception_type()->name()); }
    puts("");
  }
  Twice twice;
  Hidden hidden;
  casts<Root>(&diamond), casts<Left>(&diamond), casts<Root>((First *)&twice);
  casts<Root>((Right *)&twice), casts<Right>(&hidden), casts<Left>((Left *)&hidden);
  int pair[] = {2, 1};
  try {
    qsort(pair, 2, sizeof *pair, [](const void *, const void *) -> int { throw 1; });
  } catch (int) { puts("out of qsort"); }
}
