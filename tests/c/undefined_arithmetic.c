// Each sort of undefined arithmetic, beside its nearest neighbour that is defined.
// check: -n 1 --deny warnings -- 0 0 => verified
// check: -n 1 -- 1 1 => verified undefined-arithmetic says=2147483647.\+.1
// check: -n 1 --deny warnings -- 2 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 3 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 4 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 5 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 6 1 => violation undefined-arithmetic says=shifted.by.32
// check: -n 1 --deny warnings -- 7 1 => violation undefined-arithmetic says=shifted.by.-1
// check: -n 1 --deny warnings -- 8 1 => violation undefined-arithmetic says=2147483648.5
// check: -n 1 --deny warnings -- 9 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 10 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 11 1 => violation undefined-arithmetic says=trailing
// check: -n 1 --deny warnings -- 12 1 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 13 1 => violation undefined-arithmetic says=NaN
// check: -n 1 --deny warnings -- 0 sym:0..0 => verified
// check: -n 1 -- 1 sym:0..1000000 => verified undefined-arithmetic paths=1
// check: -n 1 -- 3 sym:-5..5 => verified undefined-arithmetic paths=1
// check: -n 1 -- 6 sym:0..1 => verified undefined-arithmetic paths=1
// check: -n 1 -- 8 sym:0..1 => verified undefined-arithmetic paths=1
// check: -n 1 --deny warnings -- 1 sym:0..1000000 => violation undefined-arithmetic
// check: -n 1 --deny warnings -- 1 sym:-1000000..0 => verified paths=1
// check: -n 1 --deny warnings -- 14 sym:0..2147483647 => verified
#include <limits.h>
#include <mpi.h>
#include <stdlib.h>

static volatile long sink;

static void compute(int sort, int more) {
  int most = INT_MAX, least = INT_MIN + 1, unset;
  long half = LONG_MAX / 2;
  __int128 wide = (__int128)1 << 126;
  switch (sort) {
  case 1: sink = most + more; break;                           //~ undefined-arithmetic
  case 2: sink = least - 1 - more; break;                      //~ undefined-arithmetic
  case 3: sink = half * (2 + more); break;                     //~ undefined-arithmetic
  case 4: sink = -(least - more); break;                       //~ undefined-arithmetic
  case 5: sink = abs(least - more); break;                     //~ undefined-arithmetic
  case 6: sink = 1u << (31 + more); break;                     //~ undefined-arithmetic
  case 7: sink = half >> -1L * more; break;                    //~ undefined-arithmetic
  case 8: sink = (int)(2147483647.5 + more); break;            //~ undefined-arithmetic
  case 9: sink = (int)(-2147483648.5 - more); break;           //~ undefined-arithmetic
  case 10: sink = (unsigned)(-0.5f - more); break;             //~ undefined-arithmetic
  case 11: sink = __builtin_ctz(1 - more); break;              //~ undefined-arithmetic
  case 12: sink = (long)(wide * (1 + more)); break;            //~ undefined-arithmetic
  case 13: sink = (long)(0.0 / (1 - more)); break;             //~ undefined-arithmetic
  case 14: sink = more < 40000 ? more * more : 0; break;
  case 15: sink = __builtin_ffs(more) + (most + 1u) + (unset + most); break;
  }
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int sort = atoi(argv[1]), more = atoi(argv[2]);
  if (sort > 0) compute(sort, more);
  for (int each = 1; sort == 0 && each <= 15; each++) compute(each, more);
  MPI_Finalize();
}
