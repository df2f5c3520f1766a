// Every form of `new` and `delete` goes through the two that a program replaces.
// check: -n 1 => verified
#include <cassert>
#include <cstdlib>
#include <string>

static int blocks;
void *operator new(size_t size) { return blocks++, malloc(size); }
void operator delete(void *block) noexcept { blocks--, free(block); }

int main() {
  int *one = new (std::nothrow) int, *many = new int[3];
  assert(blocks == 2 && std::string(99, 'x').size() == 33 * blocks);
  delete one, delete[] many;
  assert(blocks == 0);
}
