// Which constructs each thread level lets call MPI.
// check: -n 2 -fopenmp -DLEVEL=SINGLE -DCASE=1 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=SINGLE -DCASE=2 => verified
// check: -n 2 -fopenmp -DLEVEL=SINGLE -DCASE=3 => verified non-portable
// check: -n 2 -fopenmp -DLEVEL=FUNNELED -DCASE=1 => verified
// check: -n 2 -fopenmp -DLEVEL=FUNNELED -DCASE=4 => verified says=thread.s.number
// check: -n 2 -fopenmp -DLEVEL=FUNNELED -DCASE=5 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=FUNNELED -DCASE=6 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=FUNNELED -DCASE=7 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=SERIALIZED -DCASE=5 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=SERIALIZED -DCASE=6 => verified
// check: -n 2 -fopenmp -DLEVEL=SERIALIZED -DCASE=8 -DCALLS=1 => verified
// check: -n 2 -fopenmp -DLEVEL=SERIALIZED -DCASE=8 -DCALLS=2 => violation thread-level
// check: -n 2 -fopenmp -DLEVEL=MULTIPLE -DCASE=5 => verified
#include <mpi.h>
#include <omp.h>

#define JOIN(a, b) a##b
#define THREAD(level) JOIN(MPI_THREAD_, level)

int main(int argc, char **argv) {
  int level, x = 0;
  MPI_Init_thread(&argc, &argv, THREAD(LEVEL), &level);
  if (CASE == 2) omp_set_num_threads(1);
#pragma omp parallel
  {
#if CASE == 1
#pragma omp master
    MPI_Barrier(MPI_COMM_WORLD); //~ thread-level
#elif CASE == 2
    MPI_Barrier(MPI_COMM_WORLD);
#elif CASE == 3
    MPI_Comm_rank(MPI_COMM_WORLD, &x); //~ non-portable
#elif CASE == 4
    if (omp_get_thread_num() == 0) MPI_Barrier(MPI_COMM_WORLD);
#elif CASE == 5
    int tag = omp_get_thread_num();
    MPI_Send(&x, 1, MPI_INT, MPI_PROC_NULL, tag, MPI_COMM_WORLD); //~ thread-level
#elif CASE == 6
#pragma omp critical
    MPI_Send(&x, 1, MPI_INT, MPI_PROC_NULL, 0, MPI_COMM_WORLD); //~ thread-level
#elif CASE == 7
#pragma omp master
#pragma omp task
    MPI_Barrier(MPI_COMM_WORLD); //~ thread-level
#else
#pragma omp for
    for (int i = 0; i < 4; i++)
      if (i < CALLS) MPI_Barrier(MPI_COMM_WORLD); //~ thread-level
#endif
  }
  MPI_Finalize();
}
