//! `mutate.h`, by hand and at every receive.

use crate::{Folder, results};

const HEADER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/mutate.h");

/// Ranks 1 and 2 each send one message with each tag. A wildcard in place of a tag's first receive
/// can starve its second, and one in place of the second is harmless.
const MAIN: &str = r#"#include <mpi.h>
#define WORLD MPI_COMM_WORLD
#define CHECK(call) if ((call) != MPI_SUCCESS) return 1
void take_last(int *v);
int main(int argc, char **argv) {
  int rank, v = 0; MPI_Request request;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(WORLD, &rank);
  for (int tag = 0; rank > 0 && tag < 3; tag++) MPI_Send(&v, 1, MPI_INT, 0, tag, WORLD);
  if (rank > 0) return MPI_Finalize();
  MPI_Recv(&v, 1, MPI_INT,
           1, 0,
           WORLD, MPI_STATUS_IGNORE);
  MPI_Recv(&v, 1, MPI_INT, 2, 0, WORLD, MPI_STATUS_IGNORE);
  CHECK(
    MPI_Irecv(&v, 1, MPI_INT, 1, 1, WORLD, &request));
  MPI_Wait(&request, MPI_STATUS_IGNORE); // MPI_Recv(&v, 1, MPI_INT, 2, 1, WORLD, 0);
#ifdef WHOLE
  MPI_Recv(&v, 1, MPI_INT, 2, 1, WORLD, MPI_STATUS_IGNORE);
#endif
  take_last(&v);
  return MPI_Finalize();
}
"#;
/// Its wildcard is left with rank 2's message, and shares a line number with a receive of `MAIN`.
const LAST: &str = r#"#include <mpi.h>
#define TAKE(from) MPI_Recv(v, 1, MPI_INT, from, 2, MPI_COMM_WORLD, MPI_STATUS_IGNORE)
void take_last(int *v) {
  TAKE(MPI_PROC_NULL);
  int source = 1;
  TAKE(source++);
  if (source != 2) __builtin_trap();
#line 14
  TAKE(MPI_ANY_SOURCE);
}
"#;

fn project(manifest: &str) -> Folder {
    Folder::with(&[("main.c", MAIN), ("lib/last.c", LAST), ("manifest.txt", manifest)])
}

#[test]
fn a_line_and_a_file_choose_the_receive() {
    let tasks = [
        ("10", "verified paths=1"),
        ("11", "violation deadlock"),
        ("12", "violation deadlock"),
        ("13", "violation deadlock"),
        ("14", "violation deadlock"),
        (r#"14 '-DMUTATE_FILE="main.c"'"#, "verified"),
        (r#"14 '-DMUTATE_FILE="last.c"'"#, "violation deadlock"),
        (r#"14 '-DMUTATE_FILE="last.c"' -DMUTATE_RANK=2"#, "verified"),
    ];
    let common = format!("one . main.c lib/last.c -n 3 -DWHOLE -include '{HEADER}' -DMUTATE_LINE");
    let manifest = tasks.map(|(site, expected)| format!("{common}={site} => {expected}\n"));
    assert!(project(&manifest.concat()).run("suite .", 0).contains("8 of 8 as expected"));
}

#[test]
fn every_compiled_receive_gets_a_mutant() {
    let text = project("p . main.c lib/*.c -n 3 -D WHOLE => verified").run("suite . --mutate", 0);
    let expected = [
        ("p @ lib/last.c:4", "verified"),
        ("p @ lib/last.c:6", "verified"),
        ("p @ lib/last.c:14", "violation deadlock"),
        ("p @ main.c:11", "violation deadlock"),
        ("p @ main.c:14", "verified"),
        ("p @ main.c:16", "violation deadlock"),
        ("p @ main.c:19", "verified"),
    ];
    assert_eq!(results(&text), expected);
}
