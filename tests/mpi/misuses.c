// Misuses that libraries fail on, each beside a form that the standard allows.
// check: -n 2 --deny warnings -- 0 => verified
// check: -n 2 -- 1 => violation invalid-argument
// check: -n 2 -- 2 => violation invalid-argument
// check: -n 2 -- 3 => violation invalid-argument
// check: -n 2 -- 4 => violation invalid-argument
// check: -n 2 -- 5 => violation out-of-bounds
// check: -n 2 -- 6 => violation out-of-bounds
// check: -n 2 -- 7 => violation uninitialized-use
// check: -n 2 -- 8 => violation uninitialized-use
// check: -n 2 -- 9 => violation assertion
// check: -n 2 -- 10 => violation assertion
// check: -n 2 -- 11 => violation call-order
// check: -n 2 -- 12 => violation call-order
// check: -n 2 -- 13 => violation collective-mismatch
// check: -n 2 --deny request-leak -- 14 => verified resource-leak
// check: -n 2 -- 15 => violation invalid-argument
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static int fault, rank, out[2] = {1, 2}, in[2], result;

static void add(void *a, void *b, int *n, MPI_Datatype *type) { *(int *)b += *(int *)a; }
static void plus(void *a, void *b, int *n, MPI_Datatype *type) { add(a, b, n, type); }

static void reductions(void) {
  MPI_Datatype copy;
  MPI_Op op;
  MPI_Type_dup(MPI_INT, &copy);
  MPI_Op_create(rank == 0 ? add : plus, 1, &op);
  MPI_Allreduce(out, in, 1, copy, fault == 1 ? MPI_SUM : op, WORLD);
  assert(in[0] == 2);
  MPI_Allreduce(out, in, 1, fault == 2 ? MPI_WCHAR : MPI_INT, MPI_MAX, WORLD);
  MPI_Allreduce(out, in, 1, MPI_INT, fault == 13 && rank == 0 ? MPI_SUM : op, WORLD);
  MPI_Reduce_scatter(rank ? out : MPI_IN_PLACE, rank ? NULL : in, (int[]){1, 0}, MPI_INT, MPI_SUM,
                     WORLD);
  assert(in[0] == 2 + (rank == 0));
  MPI_Op_free(&op);
  MPI_Type_free(&copy);
}

static void statuses(void) {
  MPI_Request requests[3];
  MPI_Status all[3] = {0};
  MPI_Message none = MPI_MESSAGE_NO_PROC;
  MPI_Datatype empty;
  MPI_Send(NULL, fault == 3, MPI_INT, MPI_PROC_NULL, 0, WORLD);
  MPI_Mrecv(NULL, fault == 4, MPI_INT, &none, all);
  MPI_Irecv(in, 1, MPI_INT, 1 - rank, 0, WORLD, &requests[0]);
  MPI_Isend(out, 1, MPI_INT, 1 - rank, 0, WORLD, &requests[1]);
  MPI_Ibarrier(WORLD, &requests[2]);
  MPI_Waitall(3, requests, all);
  assert(all[fault == 7 ? 1 : fault == 8 ? 2 : 0].MPI_SOURCE == 1 - rank);
  MPI_Test_cancelled(&all[1], &result);
  assert(!result);
  MPI_Type_contiguous(0, MPI_INT, &empty);
  if (fault == 15) MPI_Get_elements(all, empty, &result);
  MPI_Type_commit(&empty);
  MPI_Get_count(all, empty, &result);
  assert(result == MPI_UNDEFINED);
  MPI_Type_free(&empty);
}

static void environment(void) {
  char small[32], text[MPI_MAX_ERROR_STRING], version[MPI_MAX_LIBRARY_VERSION_STRING];
  int *bound;
  MPI_Comm comm;
  if (fault == 9) MPI_Comm_split(WORLD, 0, 0, &comm);
  else MPI_Comm_dup(WORLD, &comm);
  MPI_Comm_get_attr(comm, MPI_TAG_UB, &bound, &result);
  assert(result);
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  int code = MPI_Send(out, 1, MPI_INT, 99, 0, comm);
  MPI_Error_string(code, fault == 5 ? small : text, &result);
  MPI_Get_library_version(fault == 6 ? small : version, &result);
  MPI_Error_class(code, &result);
  assert((fault == 10 ? code : result) == MPI_ERR_RANK);
  MPI_Comm_free(&comm);
}

int main(int argc, char **argv) {
  MPI_Request request;
  fault = atoi(argv[1]);
  if (fault == 11) MPI_Pcontrol(0);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  reductions();
  statuses();
  environment();
  MPI_Iallreduce(out, in, 1, MPI_INT, MPI_SUM, WORLD, &request);
  if (fault != 12 || rank == 1) MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (fault == 14) MPI_Send_init(out, 1, MPI_INT, 0, 0, WORLD, &request);
  return MPI_Finalize();
}
