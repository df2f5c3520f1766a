// Seeded operations leave containers, and their orders, as libstdc++ does.
// native
#include <algorithm>
#include <any>
#include <bitset>
#include <chrono>
#include <deque>
#include <functional>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <random>
#include <set>
#include <thread>
#include <unordered_map>
#include <unordered_set>
#include <valarray>
#include <variant>

using namespace std;

#ifndef SEED
#define SEED 1
#endif
static mt19937 generator(SEED);
static int below(int bound) { return uniform_int_distribution<>(0, bound - 1)(generator); }

template <class Iterator> static void show(Iterator next, Iterator end) {
  for (; next != end; ++next) cout << *next << ' ';
  cout << '\n';
}

// The tree's shape and colours, which only balancing fixes.
static void shape(const _Rb_tree_node_base *node) {
  if (!node) return;
  cout << "(["[node->_M_color], shape(node->_M_left), cout << '.', shape(node->_M_right), cout << ')';
}

struct Noisy {
  const char *name;
  ~Noisy() { cout << "end of " << name << '\n'; }
};
static Noisy global{"global"};
static thread_local Noisy own{"thread"};

int main() {
  multiset<int> tree;
  list<int> ring, other;
  unordered_set<int> numbers;
  unordered_set<string> words;
  deque<int> queue;
  for (int step = 1; step <= 1200; step++) {
    int key = below(120);
    if (below(100) < (step / 300 % 2 ? 15 : 70)) {
      tree.insert(key), ring.push_back(key), queue.push_front(key);
      numbers.insert(key * 977), words.insert("word " + to_string(key));
    } else {
      if (auto found = tree.lower_bound(key); found != tree.end()) tree.erase(found);
      if (!ring.empty()) other.splice(other.begin(), ring, prev(ring.end()));
      numbers.erase(key * 977);
    }
    if (step % 60) continue;
    if (step == 600) numbers.max_load_factor(0.4), words.reserve(300);
    ring.reverse(), ring.swap(other), other.sort(), other.unique();
    show(tree.begin(), tree.end()), show(tree.rbegin(), tree.rend());
    shape(tree.end()._M_node->_M_parent);
    show(ring.begin(), ring.end()), show(other.rbegin(), other.rend());
    show(numbers.begin(), numbers.end()), show(words.begin(), words.end());
    cout << numbers.bucket_count() << ' ' << words.bucket_count() << '\n';
  }
  shuffle(queue.begin(), queue.end(), generator);
  stable_sort(queue.begin(), queue.end(), [](int a, int b) { return a % 7 < b % 7; });
  show(queue.begin(), queue.end());

  string text = "a string that is too long to be kept inside";
  text.replace(2, 6, "text").insert(0, 3, '>').erase(text.rfind(' '));
  cout << text + "!" << text.capacity() << stoi("42x") << stod("1e3") << hash<double>()(2.5) << '\n';
  cout << normal_distribution<>(1, 2)(generator) << ' ' << poisson_distribution<>(30)(generator);
  valarray<double> values(2, 4);
  variant<int, string> either = "variant";
  any anything = 5;
  cout << (values * values).sum() << get<string>(either) << any_cast<int>(anything) << bitset<6>(9);

  static Noisy local{"static"};
  atexit([] { cout << "handler\n"; });
  auto shared = shared_ptr<Noisy>(new Noisy{"shared"});
  weak_ptr<Noisy> weak = shared;
  shared.reset();
  mutex lock;
  lock_guard<mutex> guard(lock);
  once_flag once;
  for (int i = 0; i < 2; i++) call_once(once, [&] { cout << weak.expired() << own.name << '\n'; });
  auto start = chrono::steady_clock::now();
  this_thread::sleep_for(2ms);
  cout << (chrono::steady_clock::now() - start >= 2ms) << '\n';
}
