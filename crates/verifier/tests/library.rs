//! The library as another program uses it. The command line's tests cover the rest.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use mpisv_verifier::{
    Activity, Control, Engine, Error, Formula, Kind, Language, Options, Task, Verdict, WitnessFile,
    export, replay, verify,
};

fn task(file: &str) -> Task {
    let mut task = Task::new([Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(file)]);
    task.no_cache = true;
    task
}

#[test]
fn a_saved_run_fails_again() {
    let report = verify(&Options::new(task("examples/figure2.c"), [4])).unwrap();
    let text = report.witness_file().unwrap().unwrap().text().unwrap();
    let mut file = WitnessFile::parse(&text).unwrap();
    file.task.no_cache = true;
    let replay = replay(&file, &Control::default()).unwrap();
    assert_eq!(replay.verdict(), Verdict::Violation);
    assert_eq!(replay.findings[0].0.kind, report.findings()[0].1.finding.kind);
    assert_eq!((replay.divergence, replay.changed), (None, Vec::new()));
}

#[test]
fn a_sweep_has_an_outcome_for_each_number_of_ranks() {
    let report = verify(&Options::new(task("examples/farm.c"), [3, 2])).unwrap();
    let verdicts: Vec<_> = report.outcomes.iter().map(|one| (one.ranks, one.verdict)).collect();
    assert_eq!(verdicts, [(3, Verdict::Verified), (2, Verdict::Verified)]);
    assert_eq!(
        report.stats().paths,
        report.outcomes.iter().map(|one| one.stats.paths).sum::<u64>()
    );
    assert!(report.witness_file().unwrap().is_none());
}

#[test]
fn the_progress_callback_can_cancel() {
    let mut options = Options::new(task("tests/core/endless.c"), [2, 3]);
    let (cancel, searched) = (options.control.cancel.clone(), Arc::new(Mutex::new(Vec::new())));
    let log = searched.clone();
    options.control.on_progress = Some(Arc::new(move |status| {
        if let Activity::Searching { ranks } = status.activity {
            log.lock().unwrap().push(ranks);
            cancel.store(true, Ordering::Relaxed);
        }
    }));
    let report = verify(&options).unwrap();
    for outcome in &report.outcomes {
        assert_eq!(outcome.verdict, Verdict::Unknown);
        assert_eq!(outcome.reason.as_deref(), Some("interrupted"));
    }
    searched.lock().unwrap().dedup();
    assert_eq!(*searched.lock().unwrap(), [2]);
}

#[test]
fn a_formula_is_checked() {
    let mut options = Options::new(task("examples/figure2.c"), [4]);
    options.task.formula = Formula::new("G !send(2,1)");
    options.keep_going = true;
    let report = verify(&options).unwrap();
    assert!(report.findings().iter().any(|(_, one)| one.finding.kind == Kind::Ltl));
    options.engine = Engine::Symbolic;
    assert!(matches!(verify(&options), Err(Error::FormulaNeedsBoosted)));
}

#[test]
fn a_cancelled_export_gives_no_text() {
    let (task, control) = (task("examples/figure2.c"), Control::default());
    assert!(export(&task, 4, Language::CspSharp, &control).unwrap().contains("deadlockfree"));
    control.cancel.store(true, Ordering::Relaxed);
    assert!(matches!(export(&task, 4, Language::CspSharp, &control), Err(Error::Stopped(_))));
}

#[test]
fn bad_options_are_errors() {
    for ranks in [vec![], vec![0], vec![2, u32::MAX]] {
        let options = Options::new(task("examples/figure2.c"), ranks);
        assert!(matches!(verify(&options), Err(Error::Ranks)));
    }
    assert!(matches!(verify(&Options::new(task("missing.c"), [2])), Err(Error::Load(_))));
    assert!(matches!(verify(&Options::new(Task::default(), [2])), Err(Error::Load(_))));
}
