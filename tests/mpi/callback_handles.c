// A callback may use what it is given, even if the program has freed the handle since.
// check: -n 2 --deny warnings => verified
// check: -n 2 -DLATER => violation invalid-argument
// mpich: -n 2
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD

static int deletions;

static int forget(MPI_Comm comm, int key, void *value, void *extra) {
  void *held;
  int found;
  MPI_Comm_get_attr(comm, key, &held, &found);
  assert(found && held == value);
  deletions++;
  return MPI_SUCCESS;
}

static void add(void *in, void *inout, int *count, MPI_Datatype *type) {
  int bytes;
  MPI_Type_size(*type, &bytes);
  for (int i = 0; i < *count * bytes / (int)sizeof(int); i++) ((int *)inout)[i] += ((int *)in)[i];
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int key, found, values[2] = {1, 2}, sums[2];
  void *held;
  MPI_Comm copy;
  MPI_Comm_dup(WORLD, &copy);
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, forget, &key, 0);
  MPI_Comm_set_attr(copy, key, &values[0]);
  MPI_Comm_delete_attr(copy, key);
  MPI_Comm_get_attr(copy, key, &held, &found);
  assert(!found && deletions == 1);
  MPI_Comm_set_attr(copy, key, &values[0]);
  MPI_Comm_set_attr(copy, key, &values[1]);
  MPI_Comm_free_keyval(&key);
  MPI_Comm_free(&copy);
  assert(deletions == 3);

  MPI_Datatype pair;
  MPI_Op sum;
  MPI_Request request;
  MPI_Type_contiguous(2, MPI_INT, &pair);
  MPI_Type_commit(&pair);
  MPI_Datatype stale = pair;
  MPI_Op_create(add, 1, &sum);
  MPI_Iallreduce(values, sums, 1, pair, sum, WORLD, &request);
  MPI_Type_free(&pair);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  assert(stale != pair && sums[0] == 2 && sums[1] == 4);
#ifdef LATER
  MPI_Type_size(stale, &found); //~ invalid-argument
#endif
  MPI_Op_free(&sum);
  MPI_Finalize();
  return 0;
}
