//! `mpisv replay`.

use std::sync::Arc;

use anyhow::{Context, Result};
use csp::{Budget, Severity, plural};
use symexec::{Job, Verdict};

use crate::args::Replay;
use crate::output::Destination;
use crate::report::diagnostic::{Diagnostics, named};
use crate::report::{text, timeline, wording};
use crate::watch::Watch;
use crate::witness::WitnessFile;

/// `Verified` says only that this one run does not fail.
pub fn run(options: &Replay) -> Result<Verdict> {
    let file = Arc::new(WitnessFile::read(&options.witness)?);
    if !file.task.files.iter().all(|source| source.path().exists()) {
        std::env::set_current_dir(file.folder.path()).with_context(|| {
            format!("cannot find {}, here or in {}", file.task.title(), file.folder)
        })?;
    }
    let shared = file.clone();
    let work = move |budget: &Budget| replay(&shared, budget);
    let ending = Watch::new(options.limits)?.run("replaying", &Budget::default(), work)?;

    let mut diagnostics = Diagnostics::new(Destination::Stdout.has_colour());
    let mut report = String::new();
    let mut remarks = Vec::new();
    let (verdict, title) = match ending {
        Err(stop) => (Verdict::Unknown, stop.reason),
        Ok((replay, changed)) => {
            report += &timeline::render(&replay.run, false);
            report += &timeline::output(&replay.run);
            let filter = file.filter()?;
            let mut seen = std::collections::HashSet::new();
            let mut fails = false;
            for finding in replay.findings.iter().filter(|one| seen.insert(one.identity())) {
                if let Some(severity) = filter.severity(finding) {
                    report += &diagnostics.finding(finding, severity, &file.run.inputs, None);
                    fails |= severity == Severity::Error;
                }
            }
            remarks.extend(named("changed since it was recorded", changed));
            if !fails {
                remarks.extend(named("help", ["one run is no proof: run `mpisv verify` again"]));
            }
            conclusion(&file, fails, replay.divergence.or(replay.gap.filter(|_| !fails)))
        }
    };
    let name = if verdict == Verdict::Verified { "passed" } else { wording::verdict(verdict) };
    report += &diagnostics.statement(text::level(verdict).with_name(name), &title, remarks);
    Destination::Stdout.write(&report)?;
    Ok(verdict)
}

/// Also gives the files that have changed.
fn replay(file: &WitnessFile, budget: &Budget) -> Result<(symexec::Replay, Vec<String>)> {
    let program = file.task.load(budget)?;
    let job = Job { filter: file.filter()?, ..file.task.job(file.ranks, budget) };
    let property = file.task.formula.property(file.ranks)?;
    let checker = file.task.checker(property.as_ref());
    let replay = symexec::replay(&program, &job, &file.run, Some(&*checker))?;
    // A run that was cut short must not pass for one that no longer fails.
    if let Some(reason) = budget.stopped() {
        anyhow::bail!("{reason}");
    }
    Ok((replay, file.changed(&program).into_iter().map(str::to_owned).collect()))
}

fn conclusion(file: &WitnessFile, fails: bool, divergence: Option<String>) -> (Verdict, String) {
    let run = format!("the run of {} on {}", file.task.title(), plural(file.ranks.into(), "rank"));
    match (fails, divergence) {
        (true, None) => (Verdict::Violation, format!("{run} still fails")),
        (true, Some(place)) => (Verdict::Violation, format!("{run} fails, and diverges: {place}")),
        (false, Some(place)) => (Verdict::Unknown, format!("{run} diverges: {place}")),
        (false, None) => {
            (Verdict::Verified, format!("{run} takes every recorded step without failing"))
        }
    }
}
