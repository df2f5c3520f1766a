static void descend(int depth) {
  int value;
  if (depth > 0)
    descend(depth - 1);
  else
    MPI_Recv(&value, 1, MPI_INT, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}
