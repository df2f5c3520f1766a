// Ranks may write the same file, but none may see what another did to one, whichever goes first.
// check: -n 3 -DFIRST=append -DSECOND=append => verified
// check: -n 2 -DFIRST=read -DSECOND=read => verified
// check: -n 2 -DFIRST=append -DSECOND=read => unknown
// check: -n 2 -DFIRST=read -DSECOND=append => unknown
// check: -n 2 -DFIRST=create -DSECOND=probe => unknown
// check: -n 2 -DFIRST=probe -DSECOND=create => unknown
// check: -n 2 -DFIRST=erase -DSECOND=read => unknown
// check: -n 2 -DFIRST=reread -DSECOND=create => unknown
// check: -n 2 -DFIRST=append -DSECOND=measure => unknown
// check: -n 2 -DFIRST=unflushed -DSECOND=probe => unknown
#include <mpi.h>
#include <stdio.h>

static void append(void) { fputs("more", fopen("data/table.txt", "a")); }
static void read(void) { getc(fopen("data/table.txt", "r")); }
static void create(void) { fclose(fopen("flag", "w")); }
static void probe(void) { fopen("flag", "r"); }
static void erase(void) { remove("data/table.txt"); }
static void measure(void) { ftell(fopen("data/table.txt", "a")); }
static void reread(void) { getc(fopen("flag", "w+")); }

static void unflushed(void) {
  fputs("buffered", fopen("own", "w"));
  getc(fopen("own", "r"));
}

int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) FIRST();
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank > 0) SECOND();
  MPI_Finalize();
  return 0;
}
