// Attributes, names, info objects, error handlers and the small queries.
// check: -n 1 --deny warnings => verified
// mpich: -n 1
#include <assert.h>
#include <mpi.h>
#include <string.h>

#define WORLD MPI_COMM_WORLD

static int numbers[3], copies, deletions, errors, flag, length;

static int next(MPI_Comm comm, int key, void *extra, void *in, void *out, int *keep) {
  *(int **)out = (int *)in + 1;
  *keep = ++*(int *)extra == 1;
  return MPI_SUCCESS;
}

static int forget(MPI_Comm comm, int key, void *value, void *extra) {
  deletions++;
  return MPI_SUCCESS;
}

static void attributes(void) {
  int key, plain, *value;
  MPI_Comm first, second;
  MPI_Datatype type;
  MPI_Comm_get_attr(WORLD, MPI_TAG_UB, &value, &flag);
  assert(flag && *value >= 32767);
  MPI_Comm_create_keyval(next, forget, &key, &copies);
  MPI_Keyval_create(MPI_DUP_FN, MPI_NULL_DELETE_FN, &plain, NULL);
  MPI_Comm_set_attr(WORLD, key, numbers + 2);
  MPI_Comm_set_attr(WORLD, key, numbers);
  MPI_Attr_put(WORLD, plain, numbers + 2);
  assert(deletions == 1);
  MPI_Comm_dup(WORLD, &first);
  MPI_Comm_dup(WORLD, &second);
  MPI_Comm_get_attr(first, key, &value, &flag);
  assert(flag && value == numbers + 1 && copies == 2);
  MPI_Comm_get_attr(second, key, &value, &flag);
  assert(!flag);
  MPI_Attr_get(second, plain, &value, &flag);
  assert(flag && value == numbers + 2);
  MPI_Attr_delete(WORLD, plain);
  MPI_Comm_delete_attr(WORLD, key);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, NULL);
  MPI_Comm_free_keyval(&key);
  MPI_Keyval_free(&plain);
  MPI_Comm_free(&first);
  MPI_Comm_free(&second);
  assert(deletions == 3 && key == MPI_KEYVAL_INVALID);

  MPI_Type_create_keyval(MPI_TYPE_DUP_FN, MPI_TYPE_NULL_DELETE_FN, &key, NULL);
  MPI_Type_set_attr(MPI_INT, key, numbers);
  MPI_Type_dup(MPI_INT, &type);
  MPI_Type_delete_attr(MPI_INT, key);
  MPI_Type_get_attr(type, key, &value, &flag);
  assert(flag && value == numbers);
  MPI_Type_free(&type);
  MPI_Type_free_keyval(&key);
}

static void names(void) {
  char name[MPI_MAX_OBJECT_NAME];
  MPI_Comm_get_name(WORLD, name, &length);
  assert(strcmp(name, "MPI_COMM_WORLD") == 0 && length == 14);
  MPI_Comm_set_name(WORLD, "all");
  MPI_Comm_get_name(WORLD, name, &length);
  assert(strcmp(name, "all") == 0);
  MPI_Type_set_name(MPI_FLOAT, "real");
  MPI_Type_get_name(MPI_FLOAT, name, &length);
  assert(length == 4);
  MPI_Type_get_name(MPI_INT, name, &length);
  assert(strcmp(name, "MPI_INT") == 0);
}

static void infos(void) {
  MPI_Info info, copy;
  char text[MPI_MAX_INFO_KEY + 1];
  MPI_Info_create(&info);
  MPI_Info_set(info, "colour", "red");
  MPI_Info_set(info, "shape", "round");
  MPI_Info_set(info, "colour", "green");
  MPI_Info_dup(info, &copy);
  MPI_Info_delete(info, "colour");
  MPI_Info_get_nkeys(info, &length);
  MPI_Info_get_nthkey(info, 0, text);
  assert(length == 1 && strcmp(text, "shape") == 0);
  MPI_Info_get(info, "colour", 9, text, &flag);
  assert(!flag);
  MPI_Info_get_valuelen(copy, "colour", &length, &flag);
  MPI_Info_get(copy, "colour", 9, text, &flag);
  assert(flag && length == 5 && strcmp(text, "green") == 0);
  length = 9;
  MPI_Info_get_string(copy, "shape", &length, text, &flag);
  assert(flag && length == 6 && strcmp(text, "round") == 0);
  MPI_Comm_set_info(WORLD, info);
  assert(MPI_Info_f2c(MPI_Info_c2f(info)) == info);
  MPI_Info_free(&info);
  MPI_Info_free(&copy);
  MPI_Comm_get_info(WORLD, &info);
  MPI_Info_get_valuelen(info, "shape", &length, &flag);
  MPI_Info_free(&info);
  assert(!flag && info == MPI_INFO_NULL);
}

static int class_of(int code) {
  MPI_Error_class(code, &code);
  return code;
}

static void count_error(MPI_Comm *comm, int *code, ...) {
  assert(*comm == WORLD && *code != MPI_SUCCESS);
  errors++;
}

static void handlers(void) {
  char text[MPI_MAX_ERROR_STRING];
  int class, code;
  MPI_Errhandler own, got;
  MPI_Comm_set_errhandler(WORLD, MPI_ERRORS_RETURN);
  code = MPI_Send(numbers, 1, MPI_INT, 9, 0, WORLD);
  MPI_Error_string(code, text, &length);
  assert(class_of(code) == MPI_ERR_RANK && length > 0 && length == strlen(text));
  MPI_Comm_create_errhandler(count_error, &own);
  MPI_Comm_set_errhandler(WORLD, own);
  MPI_Comm_get_errhandler(WORLD, &got);
  assert(got == own);
  MPI_Errhandler_free(&own);
  MPI_Errhandler_free(&got);
  assert(class_of(MPI_Send(numbers, -1, MPI_INT, 0, 0, WORLD)) == MPI_ERR_COUNT && errors == 1);
  code = MPI_Sendrecv(numbers, 2, MPI_INT, 0, 0, &class, 1, MPI_INT, 0, 0, WORLD, MPI_STATUS_IGNORE);
  assert(class_of(code) == MPI_ERR_TRUNCATE && errors == 2);
  MPI_Add_error_class(&class);
  MPI_Add_error_code(class, &code);
  MPI_Add_error_string(code, "no coffee");
  MPI_Error_string(code, text, &length);
  MPI_Comm_call_errhandler(WORLD, code);
  assert(class_of(code) == class && strcmp(text, "no coffee") == 0 && errors == 3);
  MPI_Errhandler_create(count_error, &own);
  MPI_Errhandler_free(&own);
  MPI_Errhandler_set(WORLD, MPI_ERRORS_ARE_FATAL);
  MPI_Errhandler_get(WORLD, &got);
  assert(got == MPI_ERRORS_ARE_FATAL && own == MPI_ERRHANDLER_NULL);
}

static void queries(void) {
  char name[MPI_MAX_PROCESSOR_NAME];
  double start = MPI_Wtime();
  MPI_Comm parent;
  int *block;
  MPI_Get_processor_name(name, &length);
  MPI_Comm_get_parent(&parent);
  assert(length == strlen(name) && parent == MPI_COMM_NULL && MPI_Pcontrol(0) == MPI_SUCCESS);
  MPI_Alloc_mem(8, MPI_INFO_NULL, &block);
  PMPI_Comm_size(WORLD, &block[1]);
  assert(block[1] == 1 && MPI_Wtick() > 0 && MPI_Wtime() >= start);
  MPI_Free_mem(block);
  assert(MPI_Comm_f2c(MPI_Comm_c2f(WORLD)) == WORLD);
  assert(MPI_Errhandler_f2c(MPI_Errhandler_c2f(MPI_ERRORS_RETURN)) == MPI_ERRORS_RETURN);
  assert(MPI_Group_f2c(MPI_Group_c2f(MPI_GROUP_EMPTY)) == MPI_GROUP_EMPTY);
  assert(MPI_Message_f2c(MPI_Message_c2f(MPI_MESSAGE_NULL)) == MPI_MESSAGE_NULL);
  assert(MPI_Op_f2c(MPI_Op_c2f(MPI_SUM)) == MPI_SUM);
  assert(MPI_Request_f2c(MPI_Request_c2f(MPI_REQUEST_NULL)) == MPI_REQUEST_NULL);
  assert(MPI_Type_f2c(MPI_Type_c2f(MPI_INT)) == MPI_INT);
  assert(MPI_Win_f2c(MPI_Win_c2f(MPI_WIN_NULL)) == MPI_WIN_NULL);
}

int main(int argc, char **argv) {
  char library[MPI_MAX_LIBRARY_VERSION_STRING];
  int version, subversion, provided, level;
  MPI_Initialized(&flag);
  MPI_Get_version(&version, &subversion);
  MPI_Get_library_version(library, &length);
  assert(!flag && version == MPI_VERSION && subversion == MPI_SUBVERSION && length > 0);
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&flag);
  assert(flag && level == provided);
  if (argc > 1) MPI_Abort(WORLD, 1);
  attributes();
  names();
  infos();
  handlers();
  queries();
  MPI_Finalize();
  MPI_Finalized(&flag);
  assert(flag && deletions == 4);
}
