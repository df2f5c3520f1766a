// A window's hints are set by all its ranks, and its error handler must be one for windows.
// check: -n 2 => verified
// check: -n 2 -DCASE=1 => violation collective-mismatch
// check: -n 2 -DCASE=2 => violation invalid-argument
// check: -n 2 -DCASE=3 => violation invalid-argument
#include "window.h"

static void on_window(MPI_Win *window, int *code, ...) {}
static void on_communicator(MPI_Comm *comm, int *code, ...) {}

#ifndef CASE
#define CASE 0
#endif

int main(void) {
  begin();
  if (CASE != 1 || rank == 0) MPI_Win_set_info(win, MPI_INFO_NULL);
  MPI_Errhandler windows, communicators;
  MPI_Win_create_errhandler(on_window, &windows);
  MPI_Comm_create_errhandler(on_communicator, &communicators);
  MPI_Win_set_errhandler(win, CASE == 2 ? communicators : windows);    //~ invalid-argument
  MPI_Comm_set_errhandler(WORLD, CASE == 3 ? windows : communicators); //~ invalid-argument
  MPI_Errhandler_free(&windows);
  MPI_Errhandler_free(&communicators);
  return end();
}
