// Every way of asking which ranks share a node gives the same answer, on each cluster.
// check: -n 3..5 => verified says=varied:.nodes
#include <assert.h>
#include <mpi.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#define WORLD MPI_COMM_WORLD

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  char name[MPI_MAX_PROCESSOR_NAME] = "", host[64], names[5][MPI_MAX_PROCESSOR_NAME];
  struct utsname system;
  int length, here, same = 0;
  long id = gethostid(), ids[5];
  MPI_Comm node;
  MPI_Get_processor_name(name, &length);
  gethostname(host, sizeof host);
  uname(&system);
  assert(!strcmp(name, host) && !strcmp(name, system.nodename) && strlen(name) == length);
  MPI_Allgather(name, sizeof name, MPI_CHAR, names, sizeof name, MPI_CHAR, WORLD);
  MPI_Allgather(&id, 1, MPI_LONG, ids, 1, MPI_LONG, WORLD);
  for (int i = 0; i < size; i++) {
    same += ids[i] == id;
    assert((ids[i] == id) == !strcmp(names[i], name));
  }
  MPI_Comm_split_type(WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &here);
  assert(same == here);
  MPI_Comm_free(&node);
  MPI_Finalize();
  return 0;
}
