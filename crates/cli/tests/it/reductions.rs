//! The reductions, on against off, for generated programs of 5 to 7 ranks.
//!
//! `MPISV_REDUCTION_SEEDS` sets how many programs are tried.

use std::collections::BTreeSet;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use csp::{Buffering, Kind};
use frontend::program::Program;
use libtest_mimic::Trial;
use pat_bridge::{Native, Reductions};
use symexec::{Engine, Job};

use crate::product::root;

pub fn trials() -> Vec<Trial> {
    trials![reductions_change_no_finding, reductions_change_no_finding_with_ready_sends]
}

/// The search that the others are compared with is given up beyond this.
const MOST_STATES: u64 = 10_000;

/// The findings by kind and line, or `None` if the search is too large. Past a deadlock the search
/// takes one way on, so deadlocks count as one.
fn findings(
    program: &Program,
    seed: u64,
    reductions: Reductions,
    most: u64,
) -> Option<BTreeSet<(Kind, u32)>> {
    let job = Job {
        buffering: [Buffering::Any, Buffering::Zero, Buffering::Infinite][seed as usize / 3 % 3],
        arguments: vec![b"conversation".to_vec(), seed.to_string().into_bytes()],
        keep_going: true,
        ..Job::new(5 + seed as u32 % 3)
    };
    let (running, ended) = channel::<()>();
    let budget = job.budget.clone();
    std::thread::spawn(move || {
        while ended.recv_timeout(Duration::from_millis(5)) == Err(RecvTimeoutError::Timeout) {
            if budget.progress().states > most {
                budget.stop("too large");
            }
        }
    });
    let report = symexec::verify(program, &job, Engine::Boosted(&Native { reductions })).unwrap();
    drop(running);
    assert!(report.complete || job.budget.stopped().is_some(), "seed {seed}: {report:?}");
    let line = |finding: &csp::Finding| match finding.kind {
        Kind::Deadlock => 0,
        _ => finding.labels[0].location.line,
    };
    report
        .complete
        .then(|| report.findings.iter().map(|one| (one.finding.kind, line(&one.finding))).collect())
}

fn reductions_change_no_finding() {
    compare(&[]);
}

fn reductions_change_no_finding_with_ready_sends() {
    compare(&["-DREADY"]);
}

fn compare(flags: &[&str]) {
    let (headers, clang_flags) =
        (symexec::HEADERS.to_vec(), flags.iter().map(Into::into).collect());
    let options = frontend::Options { headers, clang_flags, ..Default::default() };
    let program =
        frontend::load(&[root().join("crates/cli/tests/programs/conversation.c")], &options)
            .unwrap();
    let seeds = std::env::var("MPISV_REDUCTION_SEEDS").map_or(90, |count| count.parse().unwrap());
    let (mut clean, mut faulty) = (0, 0);
    for seed in 0..seeds {
        let Some(expected) =
            findings(&program, seed, Reductions { merging: true, ..Reductions::NONE }, MOST_STATES)
        else {
            continue;
        };
        let all = Reductions::default();
        let only_symmetry = Reductions { fan_ins: false, source_sets: false, patience: 0, ..all };
        for reductions in [all, Reductions { patience: 0, ..all }, only_symmetry] {
            let found = findings(&program, seed, reductions, 50 * MOST_STATES);
            assert_eq!(found.as_ref(), Some(&expected), "seed {seed}, {reductions:?}");
        }
        *if expected.is_empty() { &mut clean } else { &mut faulty } += 1;
    }
    println!("{clean} clean and {faulty} faulty programs agree, of {seeds}");
    assert!(clean > seeds / 8 && faulty > seeds / 8, "{clean} clean, {faulty} faulty");
}
