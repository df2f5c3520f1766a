// Findings stand at the user's lines and use the source's names, wherever the fault shows.
// check: -n 1 -DCASE=1 => violation use-after-free
// check: -n 1 -DCASE=2 => violation assertion says=std::out_of_range
// check: -n 1 -DCASE=3 => violation assertion says=`int`
// check: -n 1 -DCASE=4 => violation invalid-free
// check: -n 1 -DCASE=5 => violation uninitialized-use
// check: -n 1 -DCASE=6 => unknown says=`mesh::refine`
// check: -n 1 -DCASE=7 => unknown says=starts.a.thread
// check: -n 1 -DCASE=8 => violation type-mismatch
// check: -n 1 -DCASE=9 => violation assertion says=pure.virtual
// check: -n 1 -DCASE=10 => violation type-mismatch
// check: -n 1 -DCASE=11 => violation type-mismatch
// check: -n 1 -DCASE=12 -D_GLIBCXX_ASSERTIONS => violation assertion
// snapshot
#include <algorithm>
#include <mpi.h>
#include <thread>
#include <vector>

namespace mesh {
void refine(int);

struct Empty {};
class Cell : Empty {
public:
  static const int dimensions = 3;
  Cell() { begin(); }
  void begin() { if (CASE == 9) hook(); } //~ assertion
  virtual void hook() = 0;
  int id = 0;
  double mass = 0;
};
struct Cube : Cell { void hook() override {} };

template <class T> struct Halo {
  std::vector<T> cells{1, 2};
  T stale() {
    T &first = cells[0];
    cells.resize(100);
    return first; //~ use-after-free
  }
};
} // namespace mesh

static void fail() { throw 1; }
static void promise() noexcept { fail(); } //~ assertion

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  mesh::Halo<int> halo;
  mesh::Cube cube;
  int *unset = new int[2];
  if (CASE == 1) halo.stale();
  if (CASE == 2) halo.cells.at(2); //~ assertion
  if (CASE == 3) promise();
  if (CASE == 4) free(halo.cells.data()); //~ invalid-free
  if (CASE == 5) std::sort(unset, unset + 2); //~ uninitialized-use
  if (CASE == 6) mesh::refine(1);
  if (CASE == 7) std::thread([] {}).join();
  MPI_Bcast(&cube.id, 1, MPI_INT, 0, MPI_COMM_WORLD);
  MPI_Bcast(&cube.mass, 1, CASE == 8 ? MPI_LONG : MPI_DOUBLE, 0, MPI_COMM_WORLD); //~ type-mismatch
  auto &cells = halo.cells;
  MPI_Bcast(cells.data(), 2, CASE == 10 ? MPI_FLOAT : MPI_INT, 0, MPI_COMM_WORLD); //~ type-mismatch
  MPI_Bcast(&cells[1], 1, CASE == 11 ? MPI_FLOAT : MPI_INT, 0, MPI_COMM_WORLD); //~ type-mismatch
  if (CASE == 12) cells.pop_back(), cells[1] = 0; //~ assertion
  delete[] unset;
  MPI_Finalize();
}
