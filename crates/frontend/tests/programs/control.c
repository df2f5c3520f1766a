/* Jumps, scopes, calls and the order of constructors. */
static int gcd(int a, int b) {
  while (b) { int t = a % b; a = b; b = t; }
  return a;
}

int swaps(int a, int b, int n) {
  while (n--) { int t = a; a = b; b = t; }
  return a * 10 + b;
}

int interpret(const char *code) {
  static void *const steps[] = {&&add, &&twice, &&end};
  static const int distances[] = {0, &&end - &&twice};
  int value = 0;
  goto *steps[*code++ - '0'];
add:
  value += 3;
  goto *steps[*code++ - '0'];
twice:
  value *= 2;
  goto *(&&twice + distances[*code++ == '2']);
end:
  return value;
}

int duff(int n) {
  int sum = 0;
  switch (n % 3) {
    do {
    case 0: sum += n--;
    case 2: sum += n--;
    case 1: sum += n--;
    } while (n > 0);
  }
  return sum;
}

static void release(int *p) { note(*p); }

int scopes(int n) {
  int i, sum = 0;
  for (i = 0; i < n; i++) {
    int kept __attribute__((cleanup(release))) = i;
    int rows[i + 1][2];
    rows[i][1] = kept;
    if (i == 1) continue;
    if (i == 3) goto out;
    sum += rows[i][1] + sizeof rows;
  }
out:
  return sum;
}

int bypass(int n) {
  if (n) goto inside;
  {
    int cell[2];
    cell[1] = 1;
  inside:
    cell[0] = n + 4;
    return cell[0];
  }
}

int old_style(c, x) char c; float x; { return c + x; }
int other_name(int, int, int) __attribute__((alias("swaps")));

__attribute__((constructor(200))) static void second(void) { note(200); }
__attribute__((constructor(101))) static void first(void) { note(101); }
__attribute__((destructor(200))) static void late(void) { note(-200); }
__attribute__((destructor(101))) static void last(void) { note(-101); }
static void listed(void) { note(65535); }
__attribute__((used, section(".init_array"))) static void (*const entry)(void) = listed;

int main(void) {
  int (*volatile through)(int, int) = gcd;
  note(through(84, 36));
  note(swaps(1, 2, 3));
  note(other_name(1, 2, 4));
  note(interpret("00112"));
  note(duff(7));
  note(scopes(6));
  note(bypass(0) + bypass(2));
  note(old_style('a', 2.5));
  note(undeclared(5));
  note(__builtin_expect(gcd(9, 6), 3));
  return 0;
}

int undeclared(int x) { return -x; }
