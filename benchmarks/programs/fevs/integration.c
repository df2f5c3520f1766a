// Integrates 4 / (1 + x^2) from 0 to 1. Rank 0 gives each worker an interval, which the worker
// halves until the trapezoid rule has settled.
// Fault 1: the workers send floats. Fault 2: the last worker gets no interval.
// Fault 3 changes only the result: each area replaces the total.
// Written for this project from the problem's description. The results are model-labelled.
// check: -n 4 => verified paths=1
// check: -n 4 -DFAULT=1 => violation type-mismatch
// check: -n 4 -DFAULT=2 => violation deadlock
// check: -n 4 --against serial/integration.c => verified
// check: -n 4 -DFAULT=3 => verified
// check: -n 4 -DFAULT=3 --against serial/integration.c => violation different-output
#include <math.h>
#include <mpi.h>
#include <stdio.h>

#define WORLD MPI_COMM_WORLD

enum { INTERVAL, AREA };

static double trapezoid(double a, double b) {
  return (b - a) * (2 / (1 + a * a) + 2 / (1 + b * b));
}

static double integrate(double a, double b, double tolerance) {
  double middle = (a + b) / 2, halves = trapezoid(a, middle) + trapezoid(middle, b);
  if (fabs(halves - trapezoid(a, b)) < tolerance) return halves;
  return integrate(a, middle, tolerance / 2) + integrate(middle, b, tolerance / 2);
}

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int workers = size - 1;
  if (rank == 0) {
#if FAULT == 2
    for (int worker = 1; worker < workers; worker++) {
#else
    for (int worker = 1; worker <= workers; worker++) {
#endif
      double ends[2] = {(worker - 1.0) / workers, (double)worker / workers};
      MPI_Send(ends, 2, MPI_DOUBLE, worker, INTERVAL, WORLD);
    }
    double total = 0, area;
    for (int i = 0; i < workers; i++) {
      MPI_Recv(&area, 1, MPI_DOUBLE, MPI_ANY_SOURCE, AREA, WORLD, MPI_STATUS_IGNORE);
#if FAULT == 3
      total = area;
#else
      total += area;
#endif
    }
    printf("integral = %.6f\n", total);
  } else {
    double ends[2];
    MPI_Recv(ends, 2, MPI_DOUBLE, 0, INTERVAL, WORLD, MPI_STATUS_IGNORE); //~ deadlock
#if FAULT == 1
    float area = integrate(ends[0], ends[1], 1e-5);
    MPI_Send(&area, 1, MPI_FLOAT, 0, AREA, WORLD); //~ type-mismatch
#else
    double area = integrate(ends[0], ends[1], 1e-5);
    MPI_Send(&area, 1, MPI_DOUBLE, 0, AREA, WORLD);
#endif
  }
  MPI_Finalize();
  return 0;
}
