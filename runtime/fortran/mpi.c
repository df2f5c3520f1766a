// The parts of MPI's Fortran bindings that are no calls of C's.
//
// provides: mpisv_sizeof_ mpisv_sync_reg_ mpisv_same_* mpisv_other_* mpi_f_sync_reg_

#include "descriptor.h"

void mpisv_sizeof_(const Descriptor *variable, int *size, int *ierror) {
  *size = variable->element_bytes;
  if (ierror) *ierror = 0;
}

void mpisv_sync_reg_(UNUSED const Descriptor *buffer) {}
void mpi_f_sync_reg_(UNUSED const void *buffer) {}

// The operators `==` and `/=` of `mpi_f08`.
#define COMPARISONS(sort) \
  int mpisv_same_##sort##_(const int *a, const int *b) { return *a == *b; } \
  int mpisv_other_##sort##_(const int *a, const int *b) { return *a != *b; }

COMPARISONS(comm)
COMPARISONS(datatype)
COMPARISONS(errhandler)
COMPARISONS(file)
COMPARISONS(group)
COMPARISONS(info)
COMPARISONS(message)
COMPARISONS(op)
COMPARISONS(request)
COMPARISONS(session)
COMPARISONS(win)
