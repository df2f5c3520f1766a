// The difference of two addresses is a displacement or an extent, whatever was allocated between.
// check: -n 2 --deny warnings => verified
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

static void share(void *start, int count, MPI_Datatype type, int *first, int *second) {
  int rank;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  *first = *second = rank;
  MPI_Type_commit(&type);
  MPI_Bcast(start, count, type, 0, MPI_COMM_WORLD);
  assert(*first == 0 && *second == 0);
  MPI_Type_free(&type);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int *kept = malloc(sizeof *kept);
  for (int step = 0; step < 40; step++) {
    for (int i = 0; i < 30; i++) free(malloc(1));
    int *fresh = malloc(sizeof *fresh);
    MPI_Aint at[2];
    MPI_Datatype type;
    MPI_Get_address(fresh, &at[0]);
    MPI_Get_address(kept, &at[1]);
    MPI_Type_create_hindexed_block(2, 1, at, MPI_INT, &type);
    share(MPI_BOTTOM, 1, type, kept, fresh);
    MPI_Type_create_hvector(2, 1, MPI_Aint_diff(at[1], at[0]), MPI_INT, &type);
    share(fresh, 1, type, kept, fresh);
    MPI_Type_create_resized(MPI_INT, 0, MPI_Aint_diff(at[0], at[1]), &type);
    share(kept, 2, type, kept, fresh);
    free(fresh);
  }
  MPI_Finalize();
}
