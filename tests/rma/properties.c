// A window's attributes, name, hints and error handler.
// check: -n 2 --deny warnings => verified
// mpich: -n 2
#include "window.h"
#include <string.h>

static int deleted, handled;

static int on_delete(MPI_Win window, int key, void *value, void *extra) {
  deleted += *(int *)value;
  return MPI_SUCCESS;
}

static void on_error(MPI_Win *window, int *code, ...) {
  assert(*window == win);
  MPI_Error_class(*code, &handled);
}

int main(void) {
  begin();
  int flag, key, length, *number, one = 1, ten = 10;
  MPI_Aint *bytes;
  MPI_Win_get_attr(win, MPI_WIN_BASE, &number, &flag);
  assert(flag && number == cells);
  MPI_Win_get_attr(win, MPI_WIN_SIZE, &bytes, &flag);
  MPI_Win_get_attr(win, MPI_WIN_DISP_UNIT, &number, &flag);
  assert(*bytes == CELLS * sizeof(int) && *number == sizeof(int));
  MPI_Win_get_attr(win, MPI_WIN_CREATE_FLAVOR, &number, &flag);
  assert(*number == MPI_WIN_FLAVOR_ALLOCATE);
  MPI_Win_get_attr(win, MPI_WIN_MODEL, &number, &flag);
  assert(*number == MPI_WIN_UNIFIED);

  MPI_Group group;
  MPI_Win_get_group(win, &group);
  MPI_Group_size(group, &length);
  assert(length == size);
  MPI_Group_free(&group);

  MPI_Win_create_keyval(MPI_WIN_NULL_COPY_FN, on_delete, &key, 0);
  MPI_Win_set_attr(win, key, &one);
  MPI_Win_get_attr(win, key, &number, &flag);
  assert(flag && number == &one);
  MPI_Win_delete_attr(win, key);
  MPI_Win_set_attr(win, key, &ten);
  MPI_Win_free_keyval(&key);

  char name[MPI_MAX_OBJECT_NAME];
  MPI_Win_set_name(win, "halo");
  MPI_Win_get_name(win, name, &length);
  assert(length == 4 && strcmp(name, "halo") == 0);
  MPI_Info info;
  MPI_Win_get_info(win, &info);
  MPI_Win_set_info(win, info);
  MPI_Info_free(&info);
  assert(MPI_Win_f2c(MPI_Win_c2f(win)) == win);

  MPI_Errhandler handler;
  MPI_Win_get_errhandler(win, &handler);
  assert(handler == MPI_ERRORS_ARE_FATAL);
  MPI_Win_create_errhandler(on_error, &handler);
  MPI_Win_set_errhandler(win, handler);
  MPI_Errhandler_free(&handler);
  MPI_Win_call_errhandler(win, MPI_ERR_OTHER);
  assert(handled == MPI_ERR_OTHER);
  assert(MPI_Win_unlock_all(win) != MPI_SUCCESS && handled == MPI_ERR_RMA_SYNC);
  end();
  assert(deleted == 11);
}
