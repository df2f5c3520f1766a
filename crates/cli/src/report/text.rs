//! The report for a terminal.

use annotate_snippets::Level;
use csp::{Severity, plural};
use symexec::{Confirmed, Verdict};

use super::diagnostic::Diagnostics;
use super::summary::{Summary, summarize};
use super::timeline;
use super::wording::{self, printable};
use crate::args::Verify;
use crate::outcome::{Outcome, Sweep};

pub fn render(sweep: &Sweep, options: &Verify, colour: bool) -> String {
    let mut diagnostics = Diagnostics::new(colour);
    let mut text = String::new();
    for (ranks, confirmed) in sweep.findings() {
        let context = (sweep.0.len() > 1).then(|| format!("on {}", plural(ranks.into(), "rank")));
        text += &finding(&mut diagnostics, confirmed, context, options);
    }
    for Outcome { ranks, report, .. } in &sweep.0 {
        let Some(sample) = &report.sample else { continue };
        if sweep.0.len() > 1 {
            text += &format!("on {}, ", plural((*ranks).into(), "rank"));
        }
        text += &timeline::output(sample);
    }
    if sweep.0.len() > 1 {
        text += &table(sweep);
        text.push('\n');
    }
    let Summary { verdict, title, remarks } = summarize(sweep, options);
    text + &diagnostics.statement(
        level(verdict).with_name(wording::verdict(verdict)),
        &title,
        remarks,
    )
}

/// The colour of a verdict.
pub fn level(verdict: Verdict) -> Level<'static> {
    match verdict {
        Verdict::Verified => Level::NOTE,
        Verdict::Violation => Level::ERROR,
        Verdict::Unknown => Level::WARNING,
    }
}

/// The diagnostic, and the run that leads to it.
pub fn finding(
    diagnostics: &mut Diagnostics,
    confirmed: &Confirmed,
    context: Option<String>,
    options: &Verify,
) -> String {
    let Confirmed { finding, severity, witness, run } = confirmed;
    let mut text = diagnostics.finding(finding, *severity, &witness.inputs, context);
    if *severity == Severity::Error {
        text += &timeline::render(run, true);
    }
    if options.show_output {
        text += &timeline::output(run);
    }
    text
}

/// One row for each number of ranks.
pub fn table(sweep: &Sweep) -> String {
    let line = |[ranks, verdict, paths, states, time, why]: [&str; 6]| {
        let line = format!("{ranks:>5}  {verdict:9}  {paths:>7}  {states:>9}  {time:>9}  {why}");
        format!("{}\n", line.trim_end())
    };
    let row = |Outcome { ranks, report, progress, seconds, .. }: &Outcome| {
        let mut kinds: Vec<&str> =
            report.findings.iter().map(|one| one.finding.kind.name()).collect();
        kinds.sort_unstable();
        kinds.dedup();
        kinds.extend(report.reason.as_deref());
        line([
            &ranks.to_string(),
            wording::verdict(report.verdict),
            &progress.paths.to_string(),
            &progress.states.to_string(),
            &format!("{seconds:.2} s"),
            &printable(&kinds.join(", ")),
        ])
    };
    let head = line(["ranks", "verdict", "paths", "states", "time", "findings"]);
    std::iter::once(head).chain(sweep.0.iter().map(row)).collect()
}
