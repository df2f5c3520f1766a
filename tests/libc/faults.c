// Each misuse of the library is found at its own line.
// check: -n 1 --keep-going => violation out-of-bounds use-after-free null-dereference uninitialized-use invalid-free
// snapshot
#include <mpisv.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma clang diagnostic ignored "-Wformat"

static jmp_buf stale;
static const char *text = "too long";

static int mark(void) { return setjmp(stale); }

int main(void) {
  char small[4], unterminated[2] = {'a', 'b'};
  int number;
  FILE *file = fopen("log", "w");
  switch (mpisv_range(0, 12, "fault")) {
    case 1: strcpy(small, text); break; //~ out-of-bounds
    case 2: sprintf(small, "%d", 1000); break; //~ out-of-bounds
    case 3: printf("%s", unterminated); break; //~ out-of-bounds
    case 4: sscanf(text + 4, "%s", small); break; //~ out-of-bounds
    case 5: sscanf("1", "%lf", &number); break; //~ out-of-bounds
    case 6: fwrite(text, 1, 20, file); break; //~ out-of-bounds
    case 7: fclose(file), fputs(text, file); break; //~ use-after-free
    case 8: fclose(fopen("missing", "r")); break; //~ null-dereference
    case 9: printf("%s and %s", text); break; //~ uninitialized-use
    case 10: puts(small); break; //~ uninitialized-use
    case 11: free(file); break; //~ invalid-free
    case 12: mark(), longjmp(stale, 1); //~ use-after-free
  }
  return 0;
}
