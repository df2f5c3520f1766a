// A block still belongs to the state while its address is kept in some other form.
// check: -n 3 -- 0 => violation assertion
// check: -n 3 -- 1 => violation assertion
// check: -n 3 -- 2 => violation assertion
// check: -n 3 -- 3 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static char hidden[32];
static MPI_Datatype scattered;

static void convert(int form, int **pointer, int hides) {
  char packed[8];
  int in = 0, out = 0;
  if (form == 0) {
    MPI_Reduce_local(hides ? (void *)pointer : hidden, hides ? hidden : (void *)pointer, 8, MPI_BYTE, MPI_BOR);
  } else if (form == 1) {
    hides ? sprintf(hidden, "%p", (void *)*pointer) : sscanf(hidden, "%p", (void **)pointer);
  } else if (hides) {
    MPI_Pack(pointer, 8, MPI_BYTE, packed, 8, &in, WORLD);
    MPI_Unpack(packed, 8, &out, hidden, form == 2 ? 8 : 1, form == 2 ? MPI_BYTE : scattered, WORLD);
  } else {
    MPI_Pack(hidden, form == 2 ? 8 : 1, form == 2 ? MPI_BYTE : scattered, pointer, 8, &in, WORLD);
  }
}

static void note_first_sender(int form) {
  MPI_Status status;
  int *first = malloc(sizeof *first);
  MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  *first = status.MPI_SOURCE;
  convert(form, &first, 1);
}

int main(int argc, char **argv) {
  int rank, *first = NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Type_vector(8, 1, 2, MPI_BYTE, &scattered);
  MPI_Type_commit(&scattered);
  if (rank == 0) {
    note_first_sender(atoi(argv[1]));
    MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
    convert(atoi(argv[1]), &first, 0);
    assert(*first == 1); //~ assertion
  } else {
    MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
  }
  MPI_Type_free(&scattered);
  MPI_Finalize();
}
