//! Check lines, manifests and what is wrong with them.

use crate::{Folder, results};

const MAIN: &str = "\
#include <mpi.h>
#include <stdlib.h>
void exchange(int other);
int main(int argc, char **argv) {
  int rank;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (int rounds = atoi(argv[1]); rounds > 0; rounds--) exchange(1 - rank);
  return MPI_Finalize();
}
";
const EXCHANGE: &str = "\
#include <mpi.h>
void exchange(int other) {
  MPI_Send(0, 0, MPI_INT, other, 0, MPI_COMM_WORLD);
  MPI_Recv(0, 0, MPI_INT, other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}
";

fn project(manifest: &str) -> Folder {
    Folder::with(&[("a b/main.c", MAIN), ("a b/exchange.c", EXCHANGE), ("manifest.txt", manifest)])
}

#[test]
fn a_manifest_runs_unchanged_sources() {
    let folder = project(
        "# A comment.\n\n\
         idle 'a b' *.c -n 2 -- 0 => verified paths=1 reference=9\n\
         busy 'a b' main.c exchange.c -n 2 -- 1 => violation deadlock\n",
    );
    let text = folder.run("suite .", 0);
    assert_eq!(results(&text), [("idle", "verified"), ("busy", "violation deadlock")]);
    assert!(text.contains("2 of 2 as expected") && text.contains("geometric mean of 1:"), "{text}");

    let text = folder.run("suite manifest.txt --filter busy -- --buffering infinite", 1);
    assert_eq!(results(&text), [("busy", "UNEXPECTED verified (expected violation deadlock)")]);
}

#[test]
fn a_pair_is_compared_by_what_it_draws() {
    let draw = "#include <gd.h>\nint place(void);\nint main(void) {\n\
                gdImagePtr image = gdImageCreate(9, 9);\n\
                gdImageSetPixel(image, place(), 1, gdImageColorAllocate(image, 1, 2, 3));\n\
                gdImageGif(image, fopen(\"out.gif\", \"wb\"));\n}\n";
    let manifest = "same . draw.c good.c -n 1 --against 'spec/*.c' => verified\n\
                    other . draw.c bad.c -n 1 --against 'spec/*.c' => violation different-output\n";
    let folder = Folder::with(&[
        ("draw.c", draw),
        ("good.c", "int place(void) { return 2 + 2; }"),
        ("bad.c", "int place(void) { return 5; }"),
        ("spec/draw.c", draw),
        ("spec/place.c", "int place(void) { return 4; }"),
        ("manifest.txt", manifest),
    ]);
    assert!(folder.run("suite .", 0).contains("2 of 2 as expected"));
}

#[test]
fn every_part_of_a_check_line_can_fail() {
    let checks = [
        "verified|violation deadlock paths<=9",
        "verified",
        "violation assertion",
        "violation paths=9",
        "violation instructions<=1",
    ];
    let lines = checks.map(|check| format!("// check: -n 2 -- 1 => {check}\n")).concat();
    let folder = Folder::with(&[("deep/down/both.c", &[&lines, MAIN, EXCHANGE].concat())]);
    let text = folder.run("suite .", 1);
    let failed: Vec<bool> = results(&text).iter().map(|row| row.1.contains("UNEXPECTED")).collect();
    assert_eq!(failed, [false, true, true, true, true], "{text}");
}

#[test]
fn a_program_that_does_not_compile_gets_a_row() {
    let folder = Folder::with(&[("bad.c", "// check: -n 1 => verified\nint main( {\n")]);
    assert!(results(&folder.run("suite bad.c", 1))[0].1.starts_with("UNEXPECTED error: "));
}

#[test]
fn bad_input_is_named() {
    for (line, cause) in [
        ("one . -n 2", "manifest.txt:1: ` => VERDICT` is missing"),
        ("one => verified", "a name, a folder and its files"),
        ("one nowhere main.c => verified", "nowhere is not a folder"),
        ("one 'a b' *.f90 => verified", "has no *.f90"),
        ("one 'a b main.c => verified", "a quote is not closed"),
        ("one 'a b' main.c => fine", "the verdict `fine`"),
        ("one 'a b' main.c => verified reference=0", "`reference=0` is no time"),
        ("one 'a b' main.c => verified hours=2", "`hours` is none of"),
        ("", "no task"),
    ] {
        let text = project(line).run("suite .", 2);
        assert!(text.contains(cause), "{text}");
    }
    let folder = project("one 'a b' *.c => verified");
    assert!(folder.run("suite missing", 2).contains("cannot read missing"));
    assert!(folder.run("suite . --filter two", 2).contains("no task's name contains two"));
    assert!(folder.run("suite . --mpisv nothing", 2).contains("cannot find nothing"));
}
