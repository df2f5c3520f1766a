// The ranks count rounds of votes until every message is there. That too has no end of states.
// check: -n 3 -DLIMIT=-1 => verified says=neither.ends.nor.repeats
// check: -n 3 -DLIMIT=200 => violation assertion
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define IGNORE MPI_STATUS_IGNORE

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &size);
  int in, out = 0, mine = 0, all = 0;
  unsigned rounds = 0;
  MPI_Request receive, send;
  MPI_Irecv(&in, 1, MPI_INT, (rank + 1) % size, 0, WORLD, &receive);
  MPI_Isend(&out, 1, MPI_INT, (rank + size - 1) % size, 0, WORLD, &send);
  while (!all) {
    MPI_Test(&receive, &mine, IGNORE);
    MPI_Allreduce(&mine, &all, 1, MPI_INT, MPI_LAND, WORLD);
    assert(++rounds != LIMIT); //~ assertion
  }
  MPI_Wait(&send, IGNORE);
  MPI_Finalize();
  return 0;
}
