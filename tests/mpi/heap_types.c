// Memory on the heap has the type of the pointer that it is passed through.
// check: -n 1 --deny warnings -- 0 => verified
// check: -n 1 -- 1 => violation type-mismatch
// check: -n 1 -- 2 => violation type-mismatch
// check: -n 1 -- 3 => violation type-mismatch
// check: -n 1 -- 4 => violation type-mismatch
// check: -n 1 -- 5 => violation type-mismatch
// check: -n 1 -- 6 => violation type-mismatch
// check: -n 1 -- 7 => violation type-mismatch
// check: -n 1 -- 8 => violation type-mismatch
// check: -n 1 -- 9 => violation type-mismatch
// check: -n 1 -- 10 => violation type-mismatch
// check: -n 1 -- 11 => verified non-portable says=part.of.a.value
#include <complex.h>
#include <mpi.h>
#include <stdlib.h>

#define SHARE(buffer, type) MPI_Bcast(buffer, 2, type, 0, MPI_COMM_WORLD)
#define TYPE(number) (wrong == number ? MPI_FLOAT : MPI_DOUBLE)
#define BLOCK calloc(16, sizeof(double))

typedef double real;
struct grid { int size; real *cells; double edge[2]; };

static double *global;
static struct grid shared;
static int wrong;

static void share(const double *restrict parameter, double **indirect) {
  SHARE((void *)parameter, TYPE(7)); //~ type-mismatch
  SHARE(*indirect, TYPE(8));         //~ type-mismatch
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  wrong = atoi(argv[1]);
  double *local = global = shared.cells = BLOCK, **rows = BLOCK, (*matrix)[4] = BLOCK, *library;
  struct grid *grid = BLOCK;
  rows[1] = grid->cells = local;
  MPI_Alloc_mem(16, MPI_INFO_NULL, &library);
  SHARE(&local[wrong], TYPE(1));   //~ type-mismatch
  SHARE(global + 1, TYPE(2));      //~ type-mismatch
  SHARE(shared.cells, TYPE(3));    //~ type-mismatch
  SHARE(grid->cells, TYPE(4));     //~ type-mismatch
  SHARE(grid->edge, TYPE(5));      //~ type-mismatch
  SHARE(rows[1], TYPE(6));         //~ type-mismatch
  SHARE(&matrix[1][2], TYPE(9));   //~ type-mismatch
  SHARE(library, TYPE(10));        //~ type-mismatch
  share(local, &local);
  MPI_Free_mem(library);

  void *untyped = local, ***handle = untyped;
  char *bytes = untyped;
  union { int i; double d; } *either = untyped;
  double complex *pairs = untyped;
  _Alignas(8) char arena[16];
  SHARE(untyped, MPI_INT);
  SHARE(bytes, MPI_INT);
  SHARE(handle, MPI_DOUBLE);
  SHARE(either, MPI_FLOAT);
  SHARE(pairs, MPI_DOUBLE);
  SHARE(local, MPI_C_DOUBLE_COMPLEX);
  SHARE((int *)local + 2, MPI_INT);
  SHARE(arena, MPI_DOUBLE);
  MPI_Bcast(grid, sizeof *grid, MPI_CHAR, 0, MPI_COMM_WORLD);
  MPI_Bcast(&shared, sizeof shared, MPI_UNSIGNED_CHAR, 0, MPI_COMM_WORLD);
  if (wrong == 11) SHARE(&wrong, MPI_CHAR); //~ non-portable
  MPI_Finalize();
}
