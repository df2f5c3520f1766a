// qsort is stable, and compares the same elements in the same order as glibc's.
// check: -n 1 => verified
// native
#define _GNU_SOURCE
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item { int key, serial; };

static int by_key(const void *a, const void *b) {
  const struct item *x = a, *y = b;
  printf("%d:%d ", x->serial, y->serial);
  return x->key - y->key;
}

static int directed(const void *a, const void *b, void *sign) {
  return *(int *)sign * strcmp(*(char *const *)a, *(char *const *)b);
}

int main(void) {
  struct item items[23];
  for (int count = 0; count <= 23; count++) {
    for (int i = 0; i < count; i++) items[i] = (struct item){i * 7 % 5 * 2, i};
    qsort(items, count, sizeof *items, by_key);
    for (int i = 1; i < count; i++)
      assert(items[i - 1].key * 100 + items[i - 1].serial < items[i].key * 100 + items[i].serial);
    puts("");
  }
  for (struct item wanted = {-1, -1}; wanted.key < 10; wanted.key++) {
    struct item *found = bsearch(&wanted, items, 23, sizeof *items, by_key);
    assert(wanted.key % 2 ? !found : found->key == wanted.key);
  }
  char rows[3][4] = {"b", "c", "a"}, *words[] = {"b", "c", "a"};
  int sign = -1;
  qsort(rows, 3, 4, (int (*)(const void *, const void *))strcmp);
  qsort_r(words, 3, sizeof *words, directed, &sign);
  assert(*rows[0] == 'a' && *rows[2] == 'c' && *words[0] == 'c' && *words[2] == 'a');
  puts("");
  return 0;
}
