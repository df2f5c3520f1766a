// Every datatype constructor, with its bounds and the values that it picks.
// check: -n 1 --deny warnings => verified
// mpich: -n 1
#include <assert.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>

#define INTS(...) (int[]){__VA_ARGS__}
#define AINTS(...) (MPI_Aint[]){__VA_ARGS__}
#define TYPES(...) (MPI_Datatype[]){__VA_ARGS__}
#define PICKS(count, lb, extent, ...) \
  picks(count, lb, extent, INTS(__VA_ARGS__), sizeof(INTS(__VA_ARGS__)))

static MPI_Datatype type;

// Sends from an array that holds its own indices, and frees the datatype. Bounds are in `int`s.
static void picks(int count, int lb, int extent, const int *wanted, int bytes) {
  int all[80], got[64], size;
  MPI_Aint bounds[2];
  for (int i = 0; i < 80; i++) all[i] = i - 16;
  MPI_Type_commit(&type);
  MPI_Type_size(type, &size);
  MPI_Type_get_extent(type, &bounds[0], &bounds[1]);
  assert(size * count == bytes && bounds[0] == 4 * lb && bounds[1] == 4 * extent);
  MPI_Sendrecv(all + 16, count, type, 0, 0, got, 64, MPI_INT, 0, 0, MPI_COMM_SELF, MPI_STATUS_IGNORE);
  assert(memcmp(got, wanted, bytes) == 0);
  MPI_Type_free(&type);
  assert(type == MPI_DATATYPE_NULL);
}

static void constructors(void) {
  MPI_Datatype inner;
  MPI_Type_contiguous(2, MPI_INT, &type);
  PICKS(2, 0, 2, 0, 1, 2, 3);
  MPI_Type_vector(2, 2, 3, MPI_INT, &type);
  PICKS(2, 0, 5, 0, 1, 3, 4, 5, 6, 8, 9);
  MPI_Type_vector_c(3, 1, -2, MPI_INT, &type);
  PICKS(1, -4, 5, 0, -2, -4);
  MPI_Type_create_hvector(2, 1, 12, MPI_INT, &type);
  PICKS(1, 0, 4, 0, 3);
  MPI_Type_hvector(2, 1, 0, MPI_INT, &type);
  PICKS(1, 0, 1, 0, 0);
  MPI_Type_indexed(3, INTS(2, 0, 1), INTS(4, 9, 1), MPI_INT, &type);
  PICKS(2, 1, 5, 4, 5, 1, 9, 10, 6);
  MPI_Type_create_hindexed(2, INTS(1, 2), AINTS(-4, 8), MPI_INT, &type);
  PICKS(1, -1, 5, -1, 2, 3);
  MPI_Type_hindexed(1, INTS(2), AINTS(8), MPI_INT, &type);
  PICKS(1, 2, 2, 2, 3);
  MPI_Type_create_indexed_block(2, 2, INTS(5, 0), MPI_INT, &type);
  PICKS(1, 0, 7, 5, 6, 0, 1);
  MPI_Type_create_hindexed_block(2, 1, AINTS(4, 12), MPI_INT, &type);
  PICKS(1, 1, 3, 1, 3);
  MPI_Type_struct(3, INTS(1, 1, 1), AINTS(-4, 4, 16), TYPES(MPI_LB, MPI_INT, MPI_UB), &type);
  PICKS(2, -1, 5, 1, 6);
  MPI_Type_vector(2, 1, 4, MPI_INT, &inner);
  MPI_Type_dup(inner, &type);
  PICKS(1, 0, 5, 0, 4);
  MPI_Type_create_resized(inner, 0, 4, &type);
  MPI_Type_free(&inner);
  inner = type;
  MPI_Type_contiguous(3, inner, &type);
  MPI_Type_free(&inner);
  PICKS(1, 0, 3, 0, 4, 1, 5, 2, 6);
}

static void arrays(void) {
  int block = MPI_DISTRIBUTE_BLOCK, cyclic = MPI_DISTRIBUTE_CYCLIC, usual = MPI_DISTRIBUTE_DFLT_DARG;
  MPI_Type_create_subarray(2, INTS(3, 4), INTS(2, 2), INTS(1, 2), MPI_ORDER_C, MPI_INT, &type);
  PICKS(1, 0, 12, 6, 7, 10, 11);
  MPI_Type_create_subarray(2, INTS(3, 4), INTS(2, 2), INTS(0, 1), MPI_ORDER_FORTRAN, MPI_INT, &type);
  PICKS(2, 0, 12, 3, 4, 6, 7, 15, 16, 18, 19);
  MPI_Type_create_darray(4, 3, 2, INTS(5, 7), INTS(block, cyclic), INTS(usual, 2), INTS(2, 2),
                         MPI_ORDER_C, MPI_INT, &type);
  PICKS(1, 0, 35, 23, 24, 27, 30, 31, 34);
  MPI_Type_create_darray(3, 1, 2, INTS(7, 2), INTS(cyclic, MPI_DISTRIBUTE_NONE), INTS(usual, usual),
                         INTS(3, 1), MPI_ORDER_FORTRAN, MPI_INT, &type);
  PICKS(1, 0, 14, 1, 4, 8, 11);
}

static void queries(void) {
  struct item { double weight; char mark; };
  MPI_Datatype pair, parts[2];
  MPI_Aint low, extent, places[2];
  MPI_Count size;
  int n[4], integers[3];
  MPI_Type_contiguous(1, MPI_CHAR, &pair);
  MPI_Type_create_struct(2, INTS(1, 1), AINTS(0, 8), TYPES(MPI_DOUBLE, pair), &type);
  MPI_Type_free(&pair);
  MPI_Type_extent(type, &extent);
  MPI_Type_lb(type, &low);
  MPI_Type_size_x(type, &size);
  assert(extent == sizeof(struct item) && low == 0 && size == 9);
  MPI_Type_ub(type, &extent);
  assert(extent == 16);
  MPI_Type_get_true_extent(type, &low, &extent);
  assert(low == 0 && extent == 9);
  MPI_Type_get_envelope(type, &n[0], &n[1], &n[2], &n[3]);
  assert(n[0] == 3 && n[1] == 2 && n[2] == 2 && n[3] == MPI_COMBINER_STRUCT);
  MPI_Type_get_contents(type, 3, 2, 2, integers, places, parts);
  assert(integers[0] == 2 && integers[2] == 1 && places[1] == 8 && parts[0] == MPI_DOUBLE);
  MPI_Type_get_envelope(parts[1], &n[0], &n[1], &n[2], &n[3]);
  assert(n[3] == MPI_COMBINER_CONTIGUOUS);
  MPI_Type_free(&parts[1]);
  MPI_Type_free(&type);
  MPI_Type_match_size(MPI_TYPECLASS_REAL, 8, &type);
  MPI_Type_size(type, &n[0]);
  assert(n[0] == 8);
}

static void addresses_and_packing(void) {
  int number = 3, room, position = 0, elements, back[2];
  double *heap = malloc(2 * sizeof *heap), values[2];
  char packed[64];
  MPI_Aint at[2], second;
  MPI_Status status;
  heap[0] = 0.5, heap[1] = 1.5;
  MPI_Get_address(&number, &at[0]);
  MPI_Address(heap, &at[1]);
  MPI_Get_address(heap + 1, &second);
  assert(MPI_Aint_diff(second, at[1]) == 8 && MPI_Aint_add(at[1], 8) == second);
  MPI_Type_create_struct(2, INTS(1, 2), at, TYPES(MPI_INT, MPI_DOUBLE), &type);
  MPI_Type_commit(&type);
  MPI_Pack_size(1, type, MPI_COMM_SELF, &room);
  MPI_Pack(&number, 1, MPI_INT, packed, sizeof packed, &position, MPI_COMM_SELF);
  MPI_Pack(heap, 2, MPI_DOUBLE, packed, sizeof packed, &position, MPI_COMM_SELF);
  assert(position <= room);
  room = position, position = 0;
  MPI_Unpack(packed, room, &position, back, 1, MPI_INT, MPI_COMM_SELF);
  MPI_Unpack(packed, room, &position, values, 2, MPI_DOUBLE, MPI_COMM_SELF);
  assert(back[0] == 3 && values[1] == 1.5 && position == room);
  number = 0;
  MPI_Sendrecv(back, 1, MPI_INT, 0, 0, MPI_BOTTOM, 1, type, 0, 0, MPI_COMM_SELF, &status);
  MPI_Get_elements(&status, type, &elements);
  assert(number == 3 && elements == 1);
  MPI_Type_free(&type);

  // Displacements from one variable may lead to another.
  MPI_Type_create_struct(2, INTS(1, 2), AINTS(0, at[1] - at[0]), TYPES(MPI_INT, MPI_DOUBLE), &type);
  MPI_Type_commit(&type);
  heap[1] = 0;
  MPI_Sendrecv(packed, room, MPI_PACKED, 0, 0, &number, 1, type, 0, 0, MPI_COMM_SELF, &status);
  assert(heap[1] == 1.5);
  MPI_Type_free(&type);
  free(heap);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  constructors();
  arrays();
  queries();
  addresses_and_packing();
  return MPI_Finalize();
}
