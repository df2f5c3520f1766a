//! A program written against the crates of commit 43842b6. Its argument is figure2.c.

use csp::{Buffering, Kind};
use pat_bridge::export::{Language, export};
use pat_bridge::ltl::{Property, Temporal};
use pat_bridge::{Native, Reductions};
use symexec::{Engine, Filter, Job, Verdict};

pub fn run(source: std::path::PathBuf) {
    let options = frontend::Options { headers: symexec::HEADERS.to_vec(), ..Default::default() };
    let program = frontend::load(&[source], &options).expect("it compiles");
    let filter = Filter { only: Some(vec![Kind::Deadlock]), ..Filter::default() };
    let job = Job { buffering: Buffering::Infinite, filter, ..Job::new(4) };

    for engine in [Engine::Symbolic, Engine::Boosted(&Native::default())] {
        let report = symexec::verify(&program, &job, engine).expect("it runs");
        assert_eq!(report.verdict, Verdict::Violation);
        let first = &report.findings[0];
        assert_eq!(first.finding.kind, Kind::Deadlock);
        let replay = symexec::replay(&program, &job, &first.witness, None).expect("it runs");
        assert!(replay.divergence.is_none() && !replay.findings.is_empty());
    }

    let property = Property::parse("G !send(2,1)").expect("it parses");
    let checker = Temporal { property: &property, reductions: Reductions::default() };
    let job = Job { keep_going: true, ..Job::new(4) };
    let report = symexec::verify(&program, &job, Engine::Boosted(&checker)).expect("it runs");
    assert!(report.findings.iter().any(|confirmed| confirmed.finding.kind == Kind::Ltl));

    let written =
        symexec::with_model(&program, &job, |model| export(model, Language::CspSharp, None));
    assert!(written.expect("it runs").is_ok_and(|export| export.text.contains("deadlockfree")));
}
