/* Vector types, and loops that the optimiser turns into vector code. */
typedef int Ints __attribute__((vector_size(16)));
typedef long Longs __attribute__((vector_size(16)));
typedef unsigned char Bytes __attribute__((vector_size(16)));
typedef float Floats __attribute__((vector_size(16)));
typedef short Shorts __attribute__((vector_size(8)));
typedef float Triple __attribute__((ext_vector_type(3)));

Ints table[2] = {{1, 2, 3, 4}, {-5, 6, -7, 8}};

Ints blend(Ints a, Ints b) { return (a < b) & (a * b + 1); }
Shorts reverse(Shorts s) { return __builtin_shufflevector(s, s, 3, 2, 1, 0); }
int lane(Ints v, int i) { v[i ^ 1] += 100; return v[i] + v[i ^ 1] * 2; }
float last(Triple *t) { return (-t[1]).z; }
__int128 whole(Floats f) { return (__int128)f; }

int total(const short *values, int n) {
  int i, sum = 0;
  for (i = 0; i < n; i++) sum += values[i] > 20 ? values[i] : 1;
  return sum;
}

int main(void) {
  Ints blended = blend(table[0], table[1]);
  Floats floats = __builtin_convertvector(table[1], Floats) / 2;
  Triple triples[2] = {{1, 2, 3}, {4, 5, 6}};
  short values[50];
  int i;
  for (i = 0; i < 4; i++) note(blended[i] + lane(table[1], i));
  for (i = 0; i < 50; i++) values[i] = i;
  note(((Longs)table[1])[1]);
  note(((Bytes)table[1])[9]);
  note((long)reverse((Shorts){1, 2, 3, 4}));
  note(whole(floats) >> 48);
  note(last(triples));
  note(__builtin_reduce_add(__builtin_elementwise_max(table[0], table[1])));
  note(total(values, 50));
  return 0;
}
