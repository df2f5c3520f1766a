// Numbers that streams read are inputs, and those that they print are compared.
// check: -n 2 --against self --symbolic-floats numbers.txt => verified
// check: -n 2 --against self --symbolic-floats numbers.txt -DLOST => violation different-output
// check: -n 2 --against self --symbolic-floats numbers.txt -DLINES => verified
// check: -n 2 --against self --symbolic-floats numbers.txt -DLINES -DLOST => violation different-output
#include <fstream>
#include <iomanip>
#include <iostream>
#include <mpi.h>
#include <sstream>

int main(int argc, char **argv) {
  int rank, size;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  std::ifstream file("numbers.txt");
  double part = 0, total;
  for (int i = 0; i < 4; i++) {
    double number;
#ifdef LINES
    std::string line;
    std::getline(file, line);
    std::istringstream(line) >> number;
#else
    file >> number;
#endif
#ifdef LOST
    // The file's own last number is zero, so only another input shows the loss.
    if (size > 1 && i == 3) continue;
#endif
    if (i % size == rank) part += number;
  }
  MPI_Reduce(&part, &total, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
#ifdef LINES
  std::ostringstream text;
  if (rank == 0) text << "total " << std::setw(12) << total << '\n';
  std::cout << text.str();
#else
  if (rank == 0) std::cout << "total " << total << std::endl;
#endif
  MPI_Finalize();
}
