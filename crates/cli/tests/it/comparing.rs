//! `--against` and `--symbolic-floats`, where a check line cannot say it: the spellings of a data
//! file, a witness after an edit, and each shortcut on against off.

use libtest_mimic::Trial;
use symexec::Shortcuts;

use crate::product::{self, Folder, root};

pub fn trials() -> Vec<Trial> {
    trials![
        a_data_file_is_read_as_the_program_reads_it,
        a_witness_replays_both_programs,
        a_reference_that_never_ends_is_named,
        shortcuts_change_no_verdict,
    ]
}

/// A program that prints a formula of the first three floats in a file, after its other characters.
fn reader(formula: &str) -> String {
    format!(
        "#include <stdio.h>\nint main(void) {{\n  double x[3];\n  FILE *file = fopen(\"data\", \"r\");\n  \
         for (int i = 0; i < 3; i++) {{\n    fscanf(file, \"%*[^0-9.-]\");\n    \
         if (fscanf(file, \"%lf\", &x[i]) != 1) return 1;\n  }}\n  printf(\"%f\", {formula});\n}}\n"
    )
}

fn pair(formula: &str) -> Folder {
    let folder = Folder::with(&[]);
    folder.write("main.c", reader(formula));
    folder.write("reference.c", reader("x[0] + x[1] + x[2]"));
    folder.write("data", "0 0 0");
    folder
}

const COMPARE: &str = "verify main.c -n 1 --against reference.c --symbolic-floats data";

fn a_data_file_is_read_as_the_program_reads_it() {
    let [right, wrong] = ["x[2] + (x[1] + x[0])", "x[0] + x[1] - x[2]"].map(pair);
    for data in ["1,2,0", "1\t2\t0\n", "1\r\n2\r\n0\r\n", "\u{feff}1.5; -2e0; .0"] {
        [&right, &wrong].iter().for_each(|folder| folder.write("data", data));
        right.run(COMPARE).expect(0, "compared: 1 value");
        wrong.run(COMPARE).expect(1, "input: data:");
    }
    // A plain `%lf` stops at a byte-order mark, as it does in glibc.
    right.write("main.c", reader("x[0]").replace("%*[^0-9.-]", " "));
    right.run(COMPARE).expect(3, "every run aborts");
}

fn a_witness_replays_both_programs() {
    let folder = pair("x[0] + x[1]");
    folder.run(&format!("{COMPARE} --witness run.json")).expect(1, "different-output");
    assert!(folder.read("run.json").contains("\"version\":3"));
    folder.run("replay run.json").expect(1, "the reference prints");
    folder.write("reference.c", reader("x[1] + x[0]"));
    folder.run("replay run.json").expect(0, "changed since it was recorded: reference.c");
    folder.write("reference.c", reader("*(double *)0"));
    folder.run("replay run.json").expect(3, "the reference does not finish");
    folder.run(&format!("{COMPARE} -o reference.c")).expect(2, "cannot write reference.c");
}

fn a_reference_that_never_ends_is_named() {
    let folder = pair("x[0]");
    folder.write("reference.c", "int main(void) { for (volatile unsigned i = 0;; i++) {} }");
    // The first run fills the cache, so that the time goes into the search.
    folder.run("verify main.c -n 1").expect(0, "verified");
    for options in ["", "--symbolic-floats data"] {
        let line = format!("verify main.c -n 1 --against reference.c --timeout 4 {options}");
        folder.run(&line).expect(3, "the reference was still running");
    }
}

/// Each check line of these files has its verdict with each shortcut off in turn.
fn shortcuts_change_no_verdict() {
    let folder = root().join("tests/compare");
    for file in ["wildcard_sums.c", "branches.c", "ieee.c"] {
        let text = std::fs::read_to_string(folder.join(file)).unwrap();
        let checks = text.lines().filter_map(|line| line.strip_prefix("// check:"));
        // A bound on the states marks a size that needs the shortcuts.
        for check in checks.filter(|check| !check.contains("<=")) {
            let (options, expected) = check.split_once(" => ").unwrap();
            let status = i32::from(expected.starts_with("violation"));
            for name in Shortcuts::NAMES {
                let line = format!("verify {file} --no-reduction {name} {options}");
                product::run(&folder, &line).expect(status, "searched");
            }
        }
    }
}
