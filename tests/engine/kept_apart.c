// States that differ only in the target of a `longjmp`, or in a value that is only printed.
// check: -n 3 -DJUMPER=1 => violation assertion
// check: -n 3 -DJUMPER=2 => violation assertion
// check: -n 3 -DJUMPER=0 => violation assertion
#include <assert.h>
#include <mpi.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

static int first_sender(void) {
  MPI_Status status;
  MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, &status);
  MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, WORLD, MPI_STATUS_IGNORE);
  return status.MPI_SOURCE;
}

static void jump(void) {
  static jmp_buf target;
  if (first_sender() == JUMPER) {
    if (setjmp(target)) abort(); //~ assertion
  } else if (setjmp(target)) {
    return;
  }
  MPI_Barrier(WORLD);
  longjmp(target, 1);
}

static void print(int number) {
  int read;
  freopen("log.txt", "w", stdout);
  first_sender();
  MPI_Barrier(WORLD);
  printf("%d\n", number);
  fflush(stdout);
  fscanf(fopen("log.txt", "r"), "%d", &read);
  assert(read != 7); //~ assertion
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  if (rank == 0) {
    JUMPER ? jump() : print(7);
  } else {
    MPI_Send(NULL, 0, MPI_INT, 0, 0, WORLD);
    MPI_Barrier(WORLD);
  }
  MPI_Finalize();
  return 0;
}
