// Datatypes that get a struct's layout wrong, and one that is right although it has bit-fields.
// check: -n 1 -DSECOND=offsetof(Record,weight) -DTYPE=MPI_DOUBLE => verified
// check: -n 1 -DSECOND=offsetof(Record,weight) -DTYPE=MPI_FLOAT => violation type-mismatch
// check: -n 1 -DSECOND=offsetof(Record,weight)-4 -DTYPE=MPI_INT => violation type-mismatch
// check: -n 1 -DSECOND=offsetof(Record,weight)+4 -DTYPE=MPI_DOUBLE => violation type-mismatch
// check: -n 1 -DSECOND=offsetof(Record,weight)+8 -DTYPE=MPI_UNSIGNED => verified
#include <mpi.h>
#include <stddef.h>

typedef struct {
  char name[100];
  double weight;
  unsigned low : 3, high : 20;
} Record;

int main(int argc, char **argv) {
  Record record = {0};
  MPI_Datatype type, types[] = {MPI_CHAR, TYPE};
  MPI_Init(&argc, &argv);
  MPI_Type_create_struct(2, (int[]){100, 1}, (MPI_Aint[]){0, SECOND}, types, &type);
  MPI_Type_commit(&type);
  MPI_Bcast(&record, 1, type, 0, MPI_COMM_WORLD); //~ type-mismatch
  MPI_Type_free(&type);
  MPI_Finalize();
  return 0;
}
