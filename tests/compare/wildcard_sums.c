// Rank 0 combines what the others send, in any order. Only a symmetric function takes one order.
// check: -n 24 -DN=23 -DCASE=1 --against self --symbolic-floats zeros.txt => verified states<=40
// check: -n 24 -DN=23 -DCASE=2 --against self --symbolic-floats zeros.txt => verified states<=40
// check: -n 24 -DN=23 -DCASE=3 --against self --symbolic-floats zeros.txt => verified states<=40
// check: -n 24 -DN=23 -DCASE=4 --against self --symbolic-floats zeros.txt => verified states<=40
// check: -n 4 -DN=3 -DCASE=1 --against self --symbolic-floats zeros.txt => verified
// check: -n 4 -DN=3 -DCASE=2 --against self --symbolic-floats zeros.txt => verified
// check: -n 4 -DN=3 -DCASE=3 --against self --symbolic-floats zeros.txt => verified
// check: -n 4 -DN=3 -DCASE=4 --against self --symbolic-floats zeros.txt => verified
// check: -n 4 -DN=3 -DCASE=8 --against self --symbolic-floats zeros.txt => verified
// check: -n 4 -DN=3 -DCASE=5 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 4 -DN=3 -DCASE=6 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 4 -DN=3 -DCASE=7 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 4 -DN=3 -DCASE=9 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 4 -DN=3 -DCASE=10 --against self --symbolic-floats zeros.txt => violation different-output
// check: -n 4 -DN=3 -DCASE=11 --against self => violation different-output
// check: -n 24 -DN=23 -DCASE=12 --against self => verified states<=40
#include "frame.h"

static void run(int argc, char **argv) {
  double total = 0, part, parts[N], first = 0;
  MPI_Request requests[N];
  if (CASE == 11) x[1] = 1e17, x[2] = -1e17, x[3] = 1;
  for (int i = 1; CASE == 12 && i <= N; i++) x[i] = 1.0 / i;
  if (CASE == 9) x[2] = x[1];
  if (rank > 0) MPI_Send(&x[rank], 1, MPI_DOUBLE, 0, 0, WORLD);
  if (rank > 0) return;
  for (int i = 0; (CASE == 4 || CASE == 10) && size > 1 && i < N; i++)
    MPI_Irecv(&parts[i], 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, WORLD, &requests[i]);
  if (CASE == 4 && size > 1) MPI_Waitall(N, requests, MPI_STATUSES_IGNORE);
  if (CASE == 10 && size > 1) MPI_Waitall(N - 1, requests + 1, MPI_STATUSES_IGNORE);
  for (int i = CASE == 10; i < N; i++) {
    if (size == 1) part = x[i + 1];
    else if (CASE == 4 || CASE == 10) part = parts[i];
    else MPI_Recv(&part, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, WORLD, IGNORE);
    if (i == 0) first = part;
    if (CASE == 2) total += part + total * part;
    else if (CASE == 3) total = part > total ? part : total;
    else if (CASE == 5) total = total / 2 + part;
    else if (CASE == 9) total += i == N - 1 ? 2 * part : part;
    else total += part;
  }
  if (CASE == 8) MPI_Barrier(MPI_COMM_SELF);
  if (CASE == 6) MPI_Barrier(MPI_COMM_SELF), total = part;
  if (CASE == 10 && size > 1) MPI_Wait(requests, IGNORE);
  printf("%f\n", CASE == 7 ? first : total); //~ different-output
}
