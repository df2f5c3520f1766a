// Variable-length arrays, bit-fields, unions, and structs that are passed and returned.
// check: -n 1 => verified
// native
#include <alloca.h>
#include <assert.h>
#include <stdlib.h>

struct bits { int low : 3; unsigned middle : 13; long long wide : 40; _Bool flag : 1; };
struct __attribute__((packed)) tight { char tag; int value; };
struct big { int cells[9]; };
struct three { float x, y, z; };
struct tail { int count; double cells[]; };

static struct big doubled(struct big big) {
  for (int i = 0; i < 9; i++) big.cells[i] *= 2;
  return big;
}

static struct three turned(struct three v) { return (struct three){v.y, v.z, v.x}; }

static int trace(int n, int matrix[n][n]) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += matrix[i][i];
  return sum;
}

int main(void) {
  for (int n = 1; n < 5; n++) {
    int matrix[n][n], *more = alloca(n * sizeof *more);
    for (int i = 0; i < n * n; i++) matrix[i / n][i % n] = more[i % n] = i;
    assert(sizeof matrix == n * n * sizeof(int) && trace(n, matrix) == n * (n * n - 1) / 2);
  }
  struct bits bits;
  bits.low = -3;
  bits.wide = -(1LL << 38);
  bits.middle = 8191;
  bits.middle++;
  assert(bits.low == -3 && bits.middle == 0 && bits.wide >> 38 == -1);
  union { float real; unsigned word; } pun = {1};
  struct tight tight[2] = {{1, 2}, {3, 4}};
  assert(pun.word == 0x3f800000 && sizeof tight == 10 && tight[1].value == 4);
  struct big big = {{[8] = 4}}, twice = doubled(big);
  assert(big.cells[8] == 4 && twice.cells[8] == 8 && turned((struct three){1, 2, 3}).z == 1);
  struct tail *tail = malloc(sizeof *tail + 2 * sizeof(double));
  tail->cells[1] = 1;
  free(tail);
  return 0;
}
