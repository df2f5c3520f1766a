//! The verdict in words: what it covers, what it rests on, and what to try next.

use csp::{Kind, Severity, plural};
use symexec::Verdict;

use super::diagnostic::{Remark, named};
use super::wording::{self, at_most, effort, rank_counts};
use crate::args::Verify;
use crate::outcome::{Outcome, Sweep};

const MOST_INPUTS: usize = 12;
const MOST_UNREACHED: usize = 12;

pub struct Summary {
    pub verdict: Verdict,
    /// Follows the verdict's name and a colon.
    pub title: String,
    pub remarks: Vec<Remark>,
}

pub fn summarize(sweep: &Sweep, options: &Verify) -> Summary {
    let worst = sweep.worst();
    let verdict = worst.report.verdict;
    let alike = sweep.0.iter().filter(|outcome| outcome.report.verdict == verdict);
    let ranks = rank_counts(&alike.map(|outcome| outcome.ranks).collect::<Vec<_>>());
    let buffering = wording::buffering(options.task.buffering);
    let scope = format!("{} on {ranks} with {buffering}", options.task.title());

    let findings = sweep.findings();
    let count =
        |severity| findings.iter().filter(|(_, one)| one.severity == severity).count() as u64;
    let found = match (count(Severity::Error), count(Severity::Warning)) {
        (0, 0) => "no error".to_owned(),
        (0, warnings) => format!("no error and {}", plural(warnings, "warning")),
        (errors, 0) => plural(errors, "error"),
        (errors, warnings) => {
            format!("{} and {}", plural(errors, "error"), plural(warnings, "warning"))
        }
    };

    let mut remarks = Vec::new();
    let title = match verdict {
        Verdict::Unknown => {
            remarks.push(("so far", format!("{found} in {scope}")));
            worst.report.reason.clone().unwrap_or_default()
        }
        Verdict::Verified => {
            remarks.extend(coverage(sweep, options));
            format!("{found} in {scope}")
        }
        Verdict::Violation => format!("{found} in {scope}"),
    };
    remarks.extend(named("note", sweep.union(|report| &report.notes)));
    remarks.push(("searched", format!("{}, {:.2} s", effort(sweep.progress()), sweep.seconds())));
    if verdict == Verdict::Unknown {
        remarks.push(("help", advice(worst).to_owned()));
    }
    Summary { verdict, title, remarks }
}

/// What to try after an `unknown`.
fn advice(outcome: &Outcome) -> &'static str {
    match outcome.advice {
        Some(advice) => advice,
        None if outcome.report.complete => {
            "check that the program accepts its arguments, its inputs and this number of ranks"
        }
        None => "supply what the program lacks there, or use -D to leave that code out",
    }
}

/// What a proof is about, and what it is not.
fn coverage(sweep: &Sweep, options: &Verify) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let arguments: Vec<String> = options.task.arguments.iter().map(ToString::to_string).collect();
    if !arguments.is_empty() {
        remarks.push(("arguments", arguments.join(" ")));
    }
    let filter = options.filter();
    let counts = filter.deny.contains(&Kind::Ltl) || !filter.allow.contains(&Kind::Ltl);
    remarks.extend(named("property", options.task.formula.title().filter(|_| counts)));
    let inputs = sweep.union(|report| &report.inputs).into_iter().map(str::to_owned).collect();
    remarks.extend(named("input", at_most(MOST_INPUTS, inputs)));
    remarks.extend(named("assumes", sweep.union(|report| &report.assumptions)));

    let filter = options.filter();
    let names =
        |kinds: &[Kind]| kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ");
    if let Some(only) = &filter.only {
        remarks.push(("checked", format!("only {}, and errors that end the run", names(only))));
    }
    if !filter.allow.is_empty() {
        remarks.push(("allowed", names(&filter.allow)));
    }
    let unreached = sweep.unreached().into_iter().map(|(call, at)| format!("`{call}` at {at}"));
    remarks.extend(named("never reached", at_most(MOST_UNREACHED, unreached.collect())));
    remarks
}
