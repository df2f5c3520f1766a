/* Initializers, layouts, and structs that cross calls. */
struct Large { long a; char b; double c[3]; };
struct Pair { float x, y; };
struct Mixed { char tag; int count; double weight; };
struct Three { char bytes[3]; };
struct __attribute__((packed)) Packed { char c; long l; short s; };
struct Bits { unsigned a : 3; int b : 7; unsigned long c : 40; };
struct __attribute__((packed)) Run { long a : 61, b : 62; unsigned long c : 63; __int128 d : 99; };
struct Wide { char c; __int128 w; long double unused; char after; };
struct Node { struct Node *next; const char *name; };
union Pun { float f; unsigned u; unsigned char b[4]; };

extern struct Node tail;
struct Node head = {&tail, "head"}, tail = {0, "a tail" + 2};
int grid[3][4] = {{1}, {[2] = 5}};
int *cell = &grid[1][2], *past = &grid[2][4];
long as_number = (long)&grid[1];
struct Packed packed = {1, -2, 3};
struct Bits bits = {5, -9, 0xfedcba9876};
struct Wide wide = {1, -((__int128)3 << 70), 0, 9};
union Pun pun = {1.5f};
__thread int local = 4;
int letters[] = L"\x3b1z";

struct Large grow(struct Large l) { l.a++; l.c[2] *= 2; return l; }
struct Pair flip(struct Pair p) { struct Pair q = {p.y, -p.x}; return q; }
struct Mixed mix(struct Mixed m) { m.count += m.tag; m.weight /= 4; return m; }
struct Three rotate(struct Three t) { t.bytes[0] = t.bytes[2]; return t; }
int behind(int *p, signed char i, unsigned char j) { return p[i] + p[j - 256]; }
int widened(int *p, signed char i) { return p[(unsigned)(unsigned short)i - 65534]; }

struct Run run = {-1, -5, 77, -3};
void change(volatile struct Run *r, long b) { r->b = b; r->c += 1ul << 62; r->d *= (__int128)b << 40; }

int main(void) {
  struct Large small = {1, 2, {3, 4, 5}}, large = grow(small);
  struct Pair pair = flip((struct Pair){1, 2});
  struct Mixed mixed = mix((struct Mixed){3, 4, 10});
  int zeros[40] = {0};
  note(small.a + 10 * large.a + large.c[2]);
  note(pair.x * 10 + pair.y);
  note(mixed.count + mixed.weight * 100);
  note(rotate((struct Three){{1, 2, 3}}).bytes[0]);
  note(head.next->name[1]);
  note(*cell + (past - cell) + ((int *)as_number)[2]);
  note(packed.l * packed.s);
  bits.b -= 3;
  note(bits.a + bits.b + bits.c);
  note((wide.w >> 68) + wide.after);
  change(&run, -0x123456789);
  note(run.a + run.b);
  note(run.c);
  note(run.d >> 30);
  note((long)__builtin_align_down((char *)cell + 3, 4) - (long)cell);
  note(pun.u + pun.b[3]);
  note(++local + letters[0]);
  zeros[local] = 6;
  __builtin_memmove(zeros + 1, zeros, 32);
  note(zeros[6]);
  note(behind(cell + 2, -2, 254) + widened(cell - 1, -1));
  return 0;
}
