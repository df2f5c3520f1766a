// Each stage hands a token to the next, so the order of events is fixed but for the side channel.
// snapshot
// check: -n 3 --ltl 'G(send(0,1) -> X recv(1,0))' => verified
// check: -n 5 -DSIDE --ltl 'G(send(0,1) -> X recv(1,0))' => violation ltl
// check: -n 3 --ltl 'G(recv(2,1) -> F send(2,0))' => violation ltl
// check: -n 3 --ltl 'G !recv(2,1,tag=7)' => verified
// check: -n 3 --ltl-file pipeline.ltl => verified
// check: -n 3 --ltl 'F recv(3,2)' => error
// check: -n 3 --ltl 'F recv(2 1)' => error
// check: -n 3 --ltl 'F recv(2,1)' --engine symbolic => error
#include <mpi.h>

int main(int argc, char **argv) {
  int rank, token = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 1 || rank == 2)
    MPI_Recv(&token, 1, MPI_INT, rank - 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (rank < 2) MPI_Send(&token, 1, MPI_INT, rank + 1, 0, MPI_COMM_WORLD);
#ifdef SIDE
  if (rank == 3) MPI_Send(&token, 1, MPI_INT, 4, 0, MPI_COMM_WORLD);
  if (rank == 4) MPI_Recv(&token, 1, MPI_INT, 3, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
#endif
  MPI_Finalize();
  return 0;
}
