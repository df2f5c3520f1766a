// Inputs stay inputs through strings, streams and exceptions.
// check: -n 2 -- sym:1..9 => verified
// check: -n 2 -- sym:1..12 => violation deadlock says=11
// check: -n 2 -DSTREAM -- sym:1..12 => violation deadlock says=11
#include <mpi.h>
#include <sstream>
#include <stdexcept>

static int parse(const std::string &text) {
#ifdef STREAM
  int steps;
  std::istringstream(text) >> steps;
  return steps;
#else
  return std::stoi(text);
#endif
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  try {
    if (parse(argv[1]) == 11 && rank == 1) throw std::invalid_argument("unlucky");
    MPI_Barrier(MPI_COMM_WORLD); //~ deadlock
  } catch (const std::exception &) {
  }
  MPI_Finalize();
}
