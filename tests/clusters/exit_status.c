// A failing status after MPI_Finalize is an abort, however it is given. Only its low 8 bits count.
// check: -n 2 '-DEND=return 256' --deny warnings => verified
// check: -n 2 '-DEND=return rank' => unknown aborted says=every.run.aborts says=last.printed."done"
// check: -n 2 '-DEND=_exit(3)' --allow aborted => unknown says=last.printed."done"
// check: -n 2 '-DEND=quick_exit(1)' --engine symbolic => unknown aborted says=it.printed:.checking
// check: -n 2 '-DEND=exit(-1)' --ltl 'G !send(0,0)' => unknown aborted says=last.printed."done"
// check: -n 2 '-DEND=return atoi(argv[1])' -- sym:0..1 => verified aborted
// check: -n 2 '-DEND=return rank == atoi(argv[1])' -- sym:0..1 => unknown aborted
// check: -n 2 '-DEND=return rank == atoi(argv[1])' -- sym:0..2 => verified aborted
// check: -n 2 '-DEND=return atoi(argv[1])' --deny aborted -- sym:0..1 => violation aborted
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  printf("checking\ndone\n");
  MPI_Finalize();
  END;
}
