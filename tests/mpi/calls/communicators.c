// Groups, the constructors of communicators, and inter-communicators.
// check: -n 3 --deny warnings --fixed nodes => verified
// check: -n 3 --deny warnings --fixed nodes --buffering infinite => verified
// check: -n 3 --deny warnings --fixed nodes --buffering zero --engine symbolic => verified
// mpich: -n 3
#include <assert.h>
#include <mpi.h>

#define WORLD MPI_COMM_WORLD
#define INTS(...) (int[]){__VA_ARGS__}
#define HOLDS(group, ...) holds(group, INTS(__VA_ARGS__), sizeof(INTS(__VA_ARGS__)) / sizeof(int))

static int rank;
static MPI_Group all;

// Checks the world ranks of a group's members, and frees it.
static void holds(MPI_Group group, const int *wanted, int count) {
  int size, own, got[3];
  MPI_Group_size(group, &size);
  MPI_Group_rank(group, &own);
  MPI_Group_translate_ranks(group, size, INTS(0, 1, 2), all, got);
  assert(size == count && (own == MPI_UNDEFINED || wanted[own] == rank));
  for (int i = 0; i < size; i++) assert(got[i] == wanted[i]);
  MPI_Group_free(&group);
}

// Frees a communicator, and gives its group.
static MPI_Group dissolve(MPI_Comm comm) {
  MPI_Group group;
  MPI_Barrier(comm);
  MPI_Comm_group(comm, &group);
  MPI_Comm_free(&comm);
  assert(comm == MPI_COMM_NULL);
  return group;
}

static void groups(void) {
  MPI_Group ends, upper, made;
  int result;
  MPI_Group_incl(all, 2, INTS(2, 0), &ends);
  MPI_Group_excl(all, 1, INTS(0), &upper);
  MPI_Group_union(ends, upper, &made);
  MPI_Group_compare(made, all, &result);
  assert(result == MPI_SIMILAR);
  HOLDS(made, 2, 0, 1);
  MPI_Group_intersection(ends, upper, &made);
  HOLDS(made, 2);
  MPI_Group_difference(ends, all, &made);
  assert(made == MPI_GROUP_EMPTY);
  MPI_Group_range_incl(all, 1, (int[][3]){{2, 0, -2}}, &made);
  HOLDS(made, 2, 0);
  MPI_Group_range_excl(all, 1, (int[][3]){{0, 2, 2}}, &made);
  HOLDS(made, 1);
  HOLDS(ends, 2, 0);
  HOLDS(upper, 1, 2);
}

static void constructors(void) {
  MPI_Comm a, b;
  MPI_Group ends;
  MPI_Request requests[2];
  int result, first = 1, second = 2;
  MPI_Comm_dup(WORLD, &a);
  MPI_Comm_dup_with_info(WORLD, MPI_INFO_NULL, &b);
  MPI_Comm_compare(a, b, &result);
  assert(result == MPI_CONGRUENT);
  if (rank == 0) {
    MPI_Isend(&first, 1, MPI_INT, 1, 0, a, &requests[0]);
    MPI_Isend(&second, 1, MPI_INT, 1, 0, b, &requests[1]);
    MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  } else if (rank == 1) {
    MPI_Recv(&first, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, b, MPI_STATUS_IGNORE);
    MPI_Recv(&second, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, a, MPI_STATUS_IGNORE);
    assert(first == 2 && second == 1);
  }
  HOLDS(dissolve(a), 0, 1, 2);
  HOLDS(dissolve(b), 0, 1, 2);
  MPI_Comm_idup(WORLD, &a, &requests[0]);
  MPI_Comm_idup_with_info(WORLD, MPI_INFO_NULL, &b, &requests[1]);
  MPI_Waitall(2, requests, MPI_STATUSES_IGNORE);
  HOLDS(dissolve(a), 0, 1, 2);
  HOLDS(dissolve(b), 0, 1, 2);
  MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, -rank, MPI_INFO_NULL, &a);
  MPI_Comm_compare(a, WORLD, &result);
  assert(result == MPI_SIMILAR);
  HOLDS(dissolve(a), 2, 1, 0);
  MPI_Group_incl(all, 2, INTS(2, 0), &ends);
  for (int way = 0; way < 3; way++) {
    if (way == 0) MPI_Comm_split(WORLD, rank == 1 ? MPI_UNDEFINED : 5, -rank, &a);
    if (way == 1) MPI_Comm_create(WORLD, ends, &a);
    if (way == 2 && rank != 1) MPI_Comm_create_group(WORLD, ends, 0, &a);
    if (rank == 1) assert(a == MPI_COMM_NULL);
    else HOLDS(dissolve(a), 2, 0);
  }
  MPI_Group_free(&ends);
}

// Rank 1 stands alone, and rank 2 leads ranks 0 and 2.
static void intercommunicators(void) {
  MPI_Comm side, bridge, made;
  MPI_Group group;
  MPI_Status status;
  int alone = rank == 1, flag, size, value = rank + 1, sum = 0;
  int root = alone ? 1 : rank == 2 ? MPI_ROOT : MPI_PROC_NULL;
  MPI_Comm_split(WORLD, alone, 0, &side);
  MPI_Intercomm_create(side, alone ? 0 : 1, WORLD, alone ? 2 : 1, 7, &bridge);
  MPI_Comm_test_inter(bridge, &flag);
  MPI_Comm_remote_size(bridge, &size);
  assert(flag && size == (alone ? 2 : 1));
  MPI_Comm_size(bridge, &size);
  assert(size == (alone ? 1 : 2));
  MPI_Comm_remote_group(bridge, &group);
  if (alone) HOLDS(group, 0, 2);
  else HOLDS(group, 1);
  MPI_Allreduce(&value, &sum, 1, MPI_INT, MPI_SUM, bridge);
  assert(sum == (alone ? 4 : 2));
  MPI_Bcast(&value, 1, MPI_INT, root, bridge);
  MPI_Gather(&value, 1, MPI_INT, &sum, 1, MPI_INT, root, bridge);
  assert(rank != 2 || sum == 3);
  if (rank == 2) MPI_Send(&value, 1, MPI_INT, 0, 0, bridge);
  if (alone) MPI_Recv(&value, 1, MPI_INT, MPI_ANY_SOURCE, 0, bridge, &status);
  assert(!alone || status.MPI_SOURCE == 1);
  MPI_Intercomm_merge(bridge, !alone, &made);
  HOLDS(dissolve(made), 1, 0, 2);
  MPI_Comm_split(bridge, 0, -rank, &made);
  if (alone) HOLDS(dissolve(made), 1);
  else HOLDS(dissolve(made), 2, 0);
  MPI_Comm_free(&bridge);
  MPI_Comm_free(&side);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_group(WORLD, &all);
  groups();
  constructors();
  intercommunicators();
  MPI_Group_free(&all);
  return MPI_Finalize();
}
