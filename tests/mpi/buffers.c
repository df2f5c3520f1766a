// Faults in buffers and datatypes, by number. Case 0 touches only the gaps of a pending receive.
// check: -n 2 -- 0 => verified
// check: -n 2 -- 1 => violation buffer-race
// check: -n 2 -- 2 => violation invalid-argument
// check: -n 2 -- 3 => violation invalid-argument
// check: -n 2 -- 4 => violation invalid-argument
// check: -n 2 -- 5 => violation type-mismatch
// check: -n 2 -- 6 => violation truncation
// check: -n 2 -- 7 => violation truncation
// check: -n 2 -- 8 => violation invalid-free
// check: -n 2 -- 9 => violation out-of-bounds
// check: -n 2 -- 10 => violation type-mismatch
// snapshot
#include <mpi.h>
#include <stdlib.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int fault = atoi(argv[1]), rank, position = 0, data[6] = {0}, more[6];
  float real[6];
  MPI_Datatype column, narrow;
  MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Type_vector(2, 1, fault == 2 ? 0 : 2, MPI_INT, &column);
  MPI_Type_create_resized(column, 0, sizeof(int), &narrow);
  MPI_Type_commit(&narrow);
  if (rank == 0) MPI_Send(data, fault == 6 ? 3 : 2, MPI_INT, 1, 0, WORLD);
  if (rank == 1 && fault == 10) MPI_Recv(real, 2, MPI_FLOAT, 0, 0, WORLD, MPI_STATUS_IGNORE);
  if (rank == 1) {
    MPI_Irecv(data, fault == 3 ? 3 : 1, narrow, 0, 0, WORLD, &request);
    data[fault == 1 ? 2 : 1] = 7; //~ buffer-race
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  if (fault == 4) MPI_Gatherv(data, 2, MPI_INT, more, (int[]){2, 2}, (int[]){0, 1}, MPI_INT, 0, WORLD);
  if (fault == 5) MPI_Bcast(real, 1, narrow, 0, WORLD);
  if (fault == 7) MPI_Pack(data, 6, MPI_INT, more, 6, &position, WORLD);
  if (fault == 8) MPI_Free_mem(malloc(4));
  if (fault == 9) MPI_Bcast(data, 2147483647, narrow, rank, MPI_COMM_WORLD); //~ out-of-bounds
  MPI_Type_free(&narrow);
  MPI_Type_free(&column);
  return MPI_Finalize();
}
