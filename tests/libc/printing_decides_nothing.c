// Values from wildcards, inputs and uninitialized memory are printed, written and computed with on
// one path.
// check: -n 6 => verified paths=1
#include <assert.h>
#include <math.h>
#include <mpi.h>
#include <mpisv.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  double value = rank, unset;
  if (rank > 0) MPI_Send(&value, 1, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
  FILE *log = rank == 0 ? fopen("log", "w") : NULL;
  for (int i = 1; i < size && rank == 0; i++) {
    MPI_Status status;
    char line[80];
    MPI_Recv(&value, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
    assert(printf("%d sent %f\n", status.MPI_SOURCE, sqrt(value)) >= 0);
    assert(fprintf(log, "%g %g\n", pow(value, 2), sin(unset)) >= 0);
    assert(fwrite(&value, sizeof value, 1, log) == 1);
    sprintf(line, "from %d: %g %g", status.MPI_SOURCE, value, unset);
    assert(strncmp(line, "from ", 5) == 0);
    puts(line);
  }
  if (log) fclose(log);
  double input;
  mpisv_symbolic(&input, sizeof input, "input");
  printf("%f %f %*d\n", input, exp(input), mpisv_range(0, 5000, "width"), 1);
  MPI_Finalize();
  return 0;
}
