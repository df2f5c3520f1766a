//! Each benchmark's correct version prints the same under mpisv as under MPICH. Its check lines
//! are run by [`cases`](crate::cases), and the first is the correct version's.

use std::path::{Path, PathBuf};

use libtest_mimic::Trial;

use crate::cases::programs;
use crate::mpi::run_under_mpich;
use crate::product::{self, Folder, root};

pub fn trials() -> Vec<Trial> {
    let trial = |path: PathBuf| {
        let name = format!("mpich::{}", path.strip_prefix(root()).unwrap().display());
        crate::trial(&name, move || prints_as_under_mpich(&path))
    };
    let mut trials = trials![a_proof_shows_the_output_of_a_run_that_the_assumptions_allow];
    let mut parallel = programs(&root().join("benchmarks/programs"));
    parallel.retain(|path| !path.parent().unwrap().ends_with("serial"));
    trials.extend(parallel.into_iter().map(trial));
    trials
}

fn prints_as_under_mpich(path: &Path) {
    let text = frontend::read_source(path).unwrap();
    let check = text.lines().find_map(|line| line.strip_prefix("// check: -n ")).unwrap();
    let (ranks, _) = check.split_once(" => verified").expect("the first check has only ranks");
    let line = format!("verify '{}' -n {ranks} --show-output --format json", path.display());
    let report = product::run(&root(), &line).expect(0, "verified").json();
    let output = report["runs"][0]["output"].as_array().expect("no finding, so a run's output");
    let ours: Vec<&str> = output.iter().map(|line| line["line"].as_str().unwrap()).collect();
    assert!(!ours.is_empty());
    assert_eq!(ours, Vec::from_iter(run_under_mpich(path, ranks).lines()));
}

fn a_proof_shows_the_output_of_a_run_that_the_assumptions_allow() {
    let folder = Folder::with(&[]);
    let body = r#"int x = mpisv_range(0, 9, "x"); mpisv_assume(x == 7); printf("x = %d\n", x);"#;
    folder.write("x.c", format!("#include <mpisv.h>\n#include <stdio.h>\nint main() {{ {body} }}"));
    for options in ["", "--engine symbolic", "--ltl 'G !send(0,0)'"] {
        let run = folder.run(&format!("verify x.c -n 1 --show-output {options}"));
        run.expect(0, "output:\n  rank 0: x = 7\n");
    }
    assert!(!folder.run("verify x.c -n 1").expect(0, "verified").stdout.contains("output:"));
}
