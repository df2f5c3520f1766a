//! Runs the real Spin on a model.

use std::path::Path;
use std::process::Command;

fn run(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program} failed:\n{text}");
    text
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// An invalid end state, or a run that breaks the claim if the model has one.
    Fails,
    /// The model reached an outcome that it says no run has.
    Unexplored,
}

pub fn check(model: &str) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let claims = model.contains("\nltl ");
    std::fs::write(folder.join("model.pml"), model).unwrap();
    // Its translation of a formula can take exponential time.
    run(folder, "timeout", &["120", "spin", "-a", "model.pml"]);
    let mode = if claims { "-DNOFAIR" } else { "-DSAFETY" };
    let compiler = std::env::var("MPISV_PAN_CC").unwrap_or_else(|_| "cc".to_owned());
    run(folder, &compiler, &["-O0", "-w", mode, "-o", "pan", "pan.c"]);
    let search: &[&str] = if claims { &["-n", "-w18", "-a"] } else { &["-n", "-w18"] };
    let report = run(folder, folder.join("pan").to_str().unwrap(), search);
    assert!(!report.contains("too small") && !report.contains("array index"), "{report}\n{model}");
    if report.contains("errors: 0") {
        return Verdict::Holds;
    }
    if report.contains("assertion violated 0 ") {
        return Verdict::Unexplored;
    }
    let failures: &[&str] = if claims {
        &["pan:1: acceptance cycle", "pan:1: assertion"]
    } else {
        &["pan:1: invalid end"]
    };
    assert!(failures.iter().any(|failure| report.contains(failure)), "{report}\n{model}");
    Verdict::Fails
}

impl From<bool> for Verdict {
    fn from(fails: bool) -> Self {
        if fails { Verdict::Fails } else { Verdict::Holds }
    }
}
