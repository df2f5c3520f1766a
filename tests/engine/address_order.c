// Blocks are allocated in the order in which messages arrive, and the order is looked at later.
// check: -n 3 -DLOWER(a,b)=1 => verified
// check: -n 3 -DLOWER(a,b)=(a<b) => violation assertion
// check: -n 3 -DLOWER(a,b)=(a>b) => violation assertion
// check: -n 3 -DLOWER(a,b)=(a-b<0) => violation assertion
// check: -n 3 -DLOWER(a,b)=(a-b>0) => violation assertion
// check: -n 3 -DLOWER(a,b)=(memcmp(&a,&b,8)<0) => violation assertion
// check: -n 3 -DLOWER(a,b)=(memcmp(&a,&b,8)>0) => violation assertion
// check: -n 3 -DLOWER(a,b)=(address(a)<address(b)) => violation assertion
// check: -n 3 -DLOWER(a,b)=(address(a)>address(b)) => violation assertion
// check: -n 3 -DLOWER(a,b)=(a<b||b<a) => verified
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

static MPI_Aint address(void *pointer) {
  MPI_Aint result;
  MPI_Get_address(pointer, &result);
  return result;
}

static int next_sender(void) {
  MPI_Status status;
  MPI_Recv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &status);
  return status.MPI_SOURCE;
}

int main(int argc, char **argv) {
  int rank, *records[3];
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0) MPI_Send(NULL, 0, MPI_INT, 0, 0, MPI_COMM_WORLD);
  for (int i = 0; rank == 0 && i < 2; i++) {
    int source = next_sender();
    records[source] = calloc(1, sizeof(int));
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) assert(LOWER(records[1], records[2])); //~ assertion
  MPI_Finalize();
}
