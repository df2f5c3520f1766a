// Under MPI_ERRORS_RETURN each invalid argument gives its class, and leaves nothing behind.
// check: -n 2 --deny warnings => verified
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define INTS(...) (int[]){__VA_ARGS__}
#define FAILS(class, call) assert(class_of(call) == MPI_ERR_##class)

static int n[8];
static char text[MPI_MAX_ERROR_STRING];
static MPI_Comm comm;

static int class_of(int code) {
  MPI_Error_class(code, &code);
  return code;
}

static void groups_and_communicators(void) {
  MPI_Group all, made;
  MPI_Comm stale, world = WORLD;
  MPI_Request request;
  MPI_Comm_group(WORLD, &all);
  FAILS(RANK, MPI_Group_incl(all, 1, INTS(2), &made));
  FAILS(RANK, MPI_Group_excl(all, 2, INTS(1, 1), &made));
  FAILS(ARG, MPI_Group_range_incl(all, 1, (int[][3]){{0, 1, 0}}, &made));
  FAILS(RANK, MPI_Group_range_incl(all, 1, (int[][3]){{0, 2147483647, 1}}, &made));
  FAILS(GROUP, MPI_Group_size(MPI_GROUP_NULL, n));
  FAILS(GROUP, MPI_Comm_create(MPI_COMM_SELF, all, &comm));
  FAILS(TAG, MPI_Comm_create_group(WORLD, all, -1, &comm));
  FAILS(ARG, MPI_Comm_split(WORLD, -1, 0, &comm));
  FAILS(ARG, MPI_Comm_split_type(WORLD, 77, 0, MPI_INFO_NULL, &comm));
  FAILS(ARG, MPI_Comm_dup(WORLD, NULL));
  FAILS(COMM, MPI_Comm_free(&world));
  FAILS(COMM, MPI_Comm_remote_size(WORLD, n));
  FAILS(COMM, MPI_Intercomm_merge(WORLD, 0, &comm));
  FAILS(ROOT, MPI_Intercomm_create(WORLD, 2, WORLD, 0, 0, &comm));
  MPI_Comm_idup(WORLD, &comm, &request);
  FAILS(COMM, MPI_Barrier(comm));
  FAILS(REQUEST, MPI_Request_free(&request));
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  FAILS(RANK, MPI_Send(n, 1, MPI_INT, -1, 0, comm));
  stale = comm;
  MPI_Comm_free(&comm);
  FAILS(COMM, MPI_Barrier(stale));
  MPI_Group_free(&all);
}

static void topologies(void) {
  FAILS(DIMS, MPI_Dims_create(7, 2, INTS(2, 0)));
  FAILS(DIMS, MPI_Dims_create(0, 1, INTS(0)));
  FAILS(DIMS, MPI_Cart_create(WORLD, 1, INTS(0), INTS(0), 0, &comm));
  FAILS(ARG, MPI_Cart_create(WORLD, 2, INTS(65536, 65536), INTS(0, 0), 0, &comm));
  FAILS(TOPOLOGY, MPI_Cartdim_get(WORLD, n));
  FAILS(TOPOLOGY, MPI_Neighbor_allgather(n, 1, MPI_INT, n + 1, 1, MPI_INT, WORLD));
  MPI_Cart_create(WORLD, 2, INTS(2, 1), INTS(0, 0), 0, &comm);
  FAILS(ARG, MPI_Cart_rank(comm, INTS(2, 0), n));
  FAILS(ARG, MPI_Cart_coords(comm, 0, 1, n));
  FAILS(RANK, MPI_Cart_coords(comm, 2, 2, n));
  FAILS(DIMS, MPI_Cart_shift(comm, -1, 1, n, n + 1));
  FAILS(TOPOLOGY, MPI_Graphdims_get(comm, n, n + 1));
  MPI_Comm_free(&comm);
  FAILS(ARG, MPI_Graph_create(WORLD, 2, INTS(2, 1), INTS(0, 0), 0, &comm));
  FAILS(ARG, MPI_Graph_create(WORLD, 2, INTS(1, 2), INTS(1, 2), 0, &comm));
  MPI_Graph_create(WORLD, 2, INTS(1, 3), INTS(1, 0, 0), 0, &comm);
  FAILS(TOPOLOGY, MPI_Neighbor_allgather(n, 1, MPI_INT, n + 1, 1, MPI_INT, comm));
  MPI_Comm_free(&comm);
  FAILS(RANK, MPI_Dist_graph_create(WORLD, 1, INTS(0), INTS(1), INTS(2), INTS(1), MPI_INFO_NULL, 0, &comm));
  FAILS(ARG, MPI_Dist_graph_create(WORLD, 1, INTS(0), INTS(1), INTS(1), INTS(-1), MPI_INFO_NULL, 0, &comm));
}

static void datatypes(void) {
  MPI_Datatype type = MPI_INT;
  int position = 0;
  FAILS(TYPE, MPI_Type_free(&type));
  FAILS(TYPE, MPI_Type_contiguous(1, MPI_DATATYPE_NULL, &type));
  FAILS(COUNT, MPI_Type_vector(1, -1, 1, MPI_INT, &type));
  FAILS(COUNT, MPI_Type_indexed(1, INTS(-1), INTS(0), MPI_INT, &type));
  FAILS(ARG, MPI_Type_create_subarray(1, INTS(4), INTS(2), INTS(3), MPI_ORDER_C, MPI_INT, &type));
  FAILS(ARG, MPI_Type_create_subarray(1, INTS(4), INTS(2), INTS(0), 0, MPI_INT, &type));
  FAILS(ARG, MPI_Type_create_darray(2, 0, 1, INTS(8), INTS(MPI_DISTRIBUTE_BLOCK), INTS(3), INTS(2),
                                    MPI_ORDER_C, MPI_INT, &type));
  FAILS(TYPE, MPI_Type_get_contents(MPI_INT, 0, 0, 0, NULL, NULL, NULL));
  FAILS(ARG, MPI_Type_match_size(MPI_TYPECLASS_REAL, 3, &type));
  FAILS(TRUNCATE, MPI_Pack(n, 2, MPI_INT, text, 7, &position, WORLD));
  MPI_Type_contiguous(2, MPI_INT, &type);
  FAILS(TYPE, MPI_Bcast(n, 1, type, 0, WORLD));
  MPI_Type_commit(&type);
  FAILS(OP, MPI_Allreduce(n, n + 2, 1, type, MPI_SUM, WORLD));
  MPI_Type_free(&type);
}

static int refuse_once(MPI_Comm comm, int key, void *value, void *extra) {
  static int calls;
  return calls++ ? MPI_SUCCESS : MPI_ERR_OTHER;
}

static void environment(void) {
  MPI_Info info;
  int key;
  void *block;
  FAILS(KEYVAL, MPI_Comm_set_attr(WORLD, MPI_TAG_UB, n));
  FAILS(KEYVAL, MPI_Comm_get_attr(WORLD, MPI_KEYVAL_INVALID, &block, n));
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, refuse_once, &key, NULL);
  FAILS(KEYVAL, MPI_Type_set_attr(MPI_INT, key, n));
  MPI_Comm_set_attr(WORLD, key, n);
  FAILS(OTHER, MPI_Comm_delete_attr(WORLD, key));
  int kept;
  MPI_Comm_get_attr(WORLD, key, &block, &kept);
  assert(kept);
  MPI_Comm_free_keyval(&key);
  MPI_Info_create(&info);
  FAILS(INFO_KEY, MPI_Info_set(info, "", "value"));
  FAILS(INFO_NOKEY, MPI_Info_delete(info, "key"));
  FAILS(ARG, MPI_Info_get_nthkey(info, -1, text));
  MPI_Info_free(&info);
  FAILS(INFO, MPI_Info_get_nkeys(info, n));
  FAILS(ARG, MPI_Comm_set_errhandler(WORLD, MPI_ERRHANDLER_NULL));
  FAILS(ARG, MPI_Error_string(-5, text, n));
  FAILS(SIZE, MPI_Alloc_mem(-1, MPI_INFO_NULL, &block));
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  MPI_Comm_set_errhandler(MPI_COMM_SELF, MPI_ERRORS_RETURN);
  groups_and_communicators();
  topologies();
  datatypes();
  environment();
  return MPI_Finalize();
}
