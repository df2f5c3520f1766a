// Uses that some library refuses, each beside a form that all accept.
// check: -n 2 --deny warnings -- 0 => verified
// check: -n 2 -- 1 => verified non-portable
// check: -n 2 -- 2 => verified non-portable
// check: -n 2 -- 3 => verified non-portable
// check: -n 2 -- 4 => verified non-portable
// check: -n 2 -- 5 => verified non-portable
// check: -n 2 -- 6 => verified non-portable
// check: -n 2 -- 7 => verified non-portable
// check: -n 2 -- 8 => verified non-portable
// check: -n 2 -- 9 => verified non-portable
// check: -n 2 -- 10 => verified non-portable
// check: -n 2 -- 11 => verified non-portable
// check: -n 2 -- 12 => verified non-portable
// check: -n 2 -- 13 => verified non-portable
// check: -n 2 -- 14 => verified non-portable
// check: -n 2 -- 15 => verified non-portable
// check: -n 2 -- 16 => verified non-portable
// check: -n 2 -- 17 => verified non-portable
// check: -n 2 -- 18 => verified non-portable
// check: -n 2 -- 19 => verified non-portable
// check: -n 2 -- 20 => verified non-portable
// check: -n 2 -- 21 => verified non-portable
// check: -n 2 -- 22 => verified non-portable
// check: -n 2 -- 23 => verified non-portable
// check: -n 2 -- 24 => verified non-portable
// check: -n 2 -- 25 => verified non-portable
// check: -n 2 -- 26 => verified non-portable
// check: -n 2 -- 27 => verified non-portable
// check: -n 2 -- 28 => verified non-portable
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE
#define INTS(...) (int[]){__VA_ARGS__}

static int fault, rank, out[4], in[4];

static void messages(void) {
  int *bound, found;
  MPI_Request request;
  MPI_Send(out, 1, MPI_INT, MPI_PROC_NULL, fault == 1 ? 32768 : 32767, WORLD);
  MPI_Comm_get_attr(WORLD, MPI_TAG_UB, &bound, &found);
  MPI_Send(out, 1, MPI_INT, MPI_PROC_NULL, *bound, WORLD);
  if (fault == 2) MPI_Issend(out, 1, MPI_INT, rank, 0, WORLD, &request);
  else MPI_Irecv(in, 1, MPI_INT, rank, 0, WORLD, &request);
  MPI_Cancel(&request);
  MPI_Wait(&request, IGNORE);
}

static void collectives(void) {
  MPI_Datatype unused = fault == 3 ? MPI_DATATYPE_NULL : MPI_BYTE, types[] = {unused, unused};
  MPI_Alltoallw(out, INTS(0, 0), INTS(0, 0), types, in, INTS(0, 0), INTS(0, 0), types, WORLD);
  MPI_Alltoallv(out, INTS(1, 1), INTS(0, 1), MPI_INT, fault == 4 ? out : in, INTS(1, 1), INTS(2, 3),
                MPI_INT, WORLD);
  MPI_Exscan(out, fault == 5 && rank == 0 ? NULL : in, 1, MPI_INT, MPI_SUM, WORLD);
  MPI_Allreduce(out, in, 1, fault == 6 ? MPI_INTEGER : MPI_LOGICAL, MPI_LAND, WORLD);
}

static void objects(void) {
  MPI_Datatype part;
  MPI_Type_create_subarray(1, INTS(4), INTS(fault != 7), INTS(0), MPI_ORDER_C, MPI_INT, &part);
  MPI_Type_free(&part);
  MPI_Group empty = MPI_GROUP_EMPTY;
  if (fault != 8) MPI_Group_union(empty, empty, &empty);
  MPI_Group_free(&empty);
  MPI_Errhandler handler = MPI_ERRORS_ARE_FATAL;
  if (fault != 9) MPI_Comm_get_errhandler(WORLD, &handler);
  MPI_Errhandler_free(&handler);
  static MPI_Comm copies[2001];
  int count = fault == 10 ? 2001 : 2;
  for (int i = 0; i < count; i++) MPI_Comm_dup(MPI_COMM_SELF, &copies[i]);
  for (int i = 0; i < count; i++) MPI_Comm_free(&copies[i]);
}

static void strings_and_hints(void) {
  char small[20], large[MPI_MAX_INFO_KEY + 1];
  int length;
  MPI_Info info;
  MPI_Comm comm;
  MPI_Get_processor_name(fault == 11 ? small : large, &length);
  MPI_Comm_get_name(WORLD, fault == 12 ? small : large, &length);
  MPI_Info_create(&info);
  MPI_Info_set(info, "key", fault == 13 ? "" : "value");
  MPI_Info_get_nthkey(info, 0, fault == 14 ? small : large);
  if (fault == 15) MPI_Info_set(info, "a_key_that_is_longer_than_open_mpi_allows", "1");
  MPI_Info_set(info, "mpi_assert_no_any_source", fault == 16 || fault == 18 ? "true" : "false");
  MPI_Info_set(info, "mpi_assert_no_any_tag", fault == 17 ? "true" : "false");
  MPI_Comm_dup_with_info(MPI_COMM_SELF, fault == 18 ? MPI_INFO_NULL : info, &comm);
  if (fault == 18) MPI_Comm_set_info(comm, info);
  MPI_Sendrecv(out, 1, MPI_INT, 0, 0, in, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, comm, IGNORE);
  MPI_Comm_free(&comm);
  MPI_Info_free(&info);
}

static void nothing_to_do(void) {
  char room[MPI_BSEND_OVERHEAD];
  void *detached;
  int size, position = 0;
  MPI_Request request;
  MPI_Status status;
  MPI_Datatype pair;
  if (fault != 23) MPI_Buffer_attach(room, sizeof room - (fault == 24));
  MPI_Buffer_detach(&detached, &size);
  MPI_Startall(0, fault == 25 ? NULL : &request);
  MPI_Pack(out, 0, MPI_INT, fault == 26 ? NULL : room, 0, &position, WORLD);
  MPI_Type_contiguous(2, MPI_INT, &pair);
  MPI_Probe(MPI_PROC_NULL, 0, WORLD, &status);
  if (fault != 27 && fault != 28) MPI_Type_commit(&pair);
  if (fault != 28) MPI_Get_count(&status, pair, &size);
  if (fault != 27) MPI_Pack_size(1, pair, WORLD, &size);
  MPI_Type_free(&pair);
}

int main(int argc, char **argv) {
  fault = atoi(argv[1]);
  if (fault == 19) MPI_Wtime();
  if (fault == 20) MPI_Comm_c2f(WORLD);
  MPI_Info_c2f(MPI_INFO_NULL);
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  messages();
  collectives();
  objects();
  strings_and_hints();
  nothing_to_do();
  MPI_Finalize();
  if (fault == 21) MPI_Wtick();
  if (fault == 22) MPI_Type_f2c(0);
}
