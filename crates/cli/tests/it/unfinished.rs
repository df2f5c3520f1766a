//! Searches that cannot end: what is found beside them, and what their reports say.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use libtest_mimic::Trial;
use serde_json::{Value, json};
use verifier::{Choice, Options, Reduction, Status, Survey, Task, verify};

use crate::product::{Folder, root};

const PROGRAM: &str = "crates/cli/tests/programs/endless_orders.c";

pub fn trials() -> Vec<Trial> {
    trials![
        the_hotspot_is_the_choice_that_multiplies,
        the_runs_near_the_default_order_are_covered,
        every_format_names_the_hotspot,
        a_long_computation_is_named,
        random_runs_do_not_depend_on_the_threads,
    ]
}

/// The line of the program that ends in a comment.
fn line(comment: &str) -> u32 {
    let source = std::fs::read_to_string(root().join(PROGRAM)).unwrap();
    1 + source.lines().position(|line| line.ends_with(&format!("// {comment}"))).unwrap() as u32
}

/// Stops the search for a kind of choice once it has so many states.
fn survey(kind: &str, states: u64) -> Survey {
    let mut options = Options::new(Task::new([root().join(PROGRAM)]), [14]);
    options.task.arguments = vec![kind.into()];
    options.task.no_cache = true;
    // Its proofs would all fail, and take most of the time.
    options.task.tuning = options.task.tuning.without(Reduction::Phases);
    let cancel = options.control.cancel.clone();
    options.control.on_progress = Some(Arc::new(move |status: &Status| {
        cancel.fetch_or(status.stats.states > states, Ordering::Relaxed);
    }));
    verify(&options).unwrap().outcomes.remove(0).survey
}

fn the_hotspot_is_the_choice_that_multiplies() {
    let kinds = [
        ("match", Choice::Match, Some(line("decision"))),
        ("completion", Choice::Completion, Some(line("decision"))),
        ("input", Choice::Input, None),
        ("window", Choice::Window, None),
    ];
    for (kind, choice, decision) in kinds {
        let survey = survey(kind, 8_000);
        let first = &survey.hotspots[0];
        assert_eq!((first.point.choice, first.point.location.line), (choice, line(kind)));
        assert_eq!(first.decided_at.as_ref().map(|at| at.line), decision, "{kind}");
        assert!(first.share > 0.5 && survey.random_runs > 0, "{kind}: {survey:?}");
    }
}

fn the_runs_near_the_default_order_are_covered() {
    assert!(survey("match", 20_000).departures >= Some(1));
}

fn every_format_names_the_hotspot() {
    let folder = Folder::with(&[PROGRAM]);
    // This fills the cache, so that the next run has all its time for the search.
    folder.run("verify endless_orders.c -n 2 -- match").expect(0, "verified");
    let reports = "--report r.json --report r.html --report r.xml --report r.sarif";
    let run = folder.run(&format!("verify endless_orders.c -n 2,20,21 --timeout 2 {reports} -- m"));
    let (call, decision) = (line("match"), line("decision"));
    let why = format!(
        "at endless_orders.c:{call}: whose message it gets, which counts because \
         endless_orders.c:{decision} decides on it"
    );
    run.expect(3, &why).expect(3, "help: use -D to leave out the decision at");
    run.expect(3, "no error in endless_orders.c on 20 ranks").expect(3, "not searched: 21 ranks");
    for name in ["r.html", "r.xml", "r.sarif"] {
        let text = folder.read(name);
        assert!(text.contains(&why) && text.contains("not searched"), "{text}");
    }

    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    let first = &report["hotspots"][0];
    let said = json!([first["call"], first["line"], first["share"], first["decided_at"]["line"]]);
    assert_eq!(said, json!(["MPI_Recv", call, 1.0, decision]));
    let runs = report["runs"].as_array().unwrap().iter();
    let runs = runs.map(|run| json!([run["searched"], run["hotspots"].is_array()]));
    assert_eq!(Value::from_iter(runs), json!([[true, false], [true, true], [false, false]]));
    assert_eq!(report["runs"][1]["covered"], report["covered"]);
}

fn a_long_computation_is_named() {
    let folder = Folder::with(&[]);
    let start = "int rank; MPI_Init(0, 0); MPI_Comm_rank(MPI_COMM_WORLD, &rank);";
    let rest = "for (unsigned long i = rank; i > 0; i++) {}\nMPI_Finalize();";
    folder.write("long.c", format!("#include <mpi.h>\nint main() {{ {start}\n{rest} }}"));
    folder.run("verify long.c -n 1").expect(0, "verified");
    let run = folder.run("verify long.c -n 3 --timeout 2 --report r.json");
    run.expect(3, "running: ranks 1 and 2 at long.c:3").expect(3, "computation at long.c:3 ends");
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!(json!([report["running"][0]["rank"], report["running"][0]["line"]]), json!([1, 3]));
    assert_eq!(report["hotspots"], json!([]));
}

fn random_runs_do_not_depend_on_the_threads() {
    let folder = Folder::with(&["tests/engine/random_runs.c"]);
    let [one, four] = [1, 4].map(|threads| {
        let options = format!("-n 24 -j {threads} --no-reduction phases --format json");
        let run = folder.run(&format!("verify random_runs.c {options}"));
        let report = run.expect(1, "").json();
        json!([report["findings"], report["stats"]["states"], report["stats"]["paths"]])
    });
    assert_eq!(one, four);
}
