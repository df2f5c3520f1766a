// A manager adds up its workers' parts, and either side may start from no value.
// check: -n 4 --deny warnings => verified
// check: -n 4 -DNO_TOTAL => verified uninitialized-output says=`total`.is.declared
// check: -n 4 -DNO_PART => verified uninitialized-output says=`part`.is.declared
// check: -n 4 --deny warnings -DNO_PART => violation uninitialized-output
// check: -n 2 -DNO_FIELD => verified uninitialized-output
#include <mpi.h>
#include <stdio.h>

int main(int argc, char **argv) {
  int rank, size;
  double total, part;
  struct { char mark; int count; } padded;
  char text[400];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
#ifndef NO_TOTAL
  total = 0;
#endif
#ifdef NO_PART
  if (rank != size - 1)
#endif
    part = 0;
#ifndef NO_FIELD
  padded.count = 1;
#endif
  padded.mark = 'x';
  part += rank;
  if (rank > 0) MPI_Send(&part, 1, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
  for (int i = 1; rank == 0 && i < size; i++) {
    MPI_Recv(&part, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    total += part;
  }
  if (rank == 0) printf("%f\n", total);            //~ uninitialized-output
  snprintf(text, sizeof text, "%d", padded.count); //~ uninitialized-output
  fwrite(&padded, sizeof padded, 1, stdout);
  MPI_Finalize();
}
