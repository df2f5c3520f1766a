// Calls out of order, and what is left at the end, by number.
// check: -n 2 -- 1 => violation call-order
// check: -n 2 -- 2 => violation call-order
// check: -n 2 -- 3 => violation call-order
// check: -n 2 -- 4 => violation call-order
// check: -n 2 -- 5 => violation invalid-argument
// check: -n 2 -- 6 => verified request-leak unreceived-message
// check: -n 1 -- 7 => verified resource-leak
// check: -n 2 -- 8 => unknown aborted
// snapshot
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static void combine(void *in, void *inout, int *length, MPI_Datatype *type) {}
static void ignore(MPI_Comm *comm, int *code, ...) {}

static void leak_everything(void) {
  MPI_Comm comm;
  MPI_Group group;
  MPI_Datatype type;
  MPI_Op op;
  MPI_Info info;
  MPI_Errhandler handler;
  int key, *block;
  MPI_Comm_dup(WORLD, &comm);
  MPI_Comm_group(WORLD, &group);
  MPI_Type_dup(MPI_INT, &type);
  MPI_Op_create(combine, 1, &op);
  MPI_Info_create(&info);
  MPI_Comm_create_errhandler(ignore, &handler);
  MPI_Comm_create_keyval(MPI_COMM_DUP_FN, MPI_COMM_NULL_DELETE_FN, &key, NULL);
  MPI_Alloc_mem(4, MPI_INFO_NULL, &block);
}

int main(int argc, char **argv) {
  int fault = atoi(argv[1]), rank;
  MPI_Comm comm;
  MPI_Request request;
  if (fault == 1) MPI_Barrier(WORLD);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (fault == 2) return 0;
  if (fault == 3 && rank == 0) MPI_Rsend(&rank, 1, MPI_INT, 1, 0, WORLD);
  if (fault == 3 && rank == 1) MPI_Recv(&rank, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
  if (fault == 5) {
    MPI_Comm_dup(WORLD, &comm);
    MPI_Comm stale = comm;
    MPI_Comm_free(&comm);
    MPI_Barrier(stale); //~ invalid-argument
  }
  if (fault == 6 && rank == 0) MPI_Isend(&rank, 1, MPI_INT, 1, 0, WORLD, &request);
  if (fault == 7) leak_everything();
  if (fault == 8) MPI_Comm_call_errhandler(WORLD, MPI_ERR_OTHER);
  MPI_Finalize();
  if (fault == 4) MPI_Comm_rank(WORLD, &rank);
}
