//! What a verification came to, for each number of ranks and as a whole.

use csp::{Progress, Severity};
use symexec::{Confirmed, Report, Verdict};

use crate::watch::Stop;

/// For one number of ranks.
pub struct Outcome {
    pub ranks: u32,
    pub report: Report,
    /// What to try next, where a limit of the command line ended the search.
    pub advice: Option<&'static str>,
    pub progress: Progress,
    pub seconds: f64,
    /// The part of `seconds` after the program was compiled and loaded.
    pub search_seconds: f64,
}

/// One outcome for each number of ranks asked for, and so at least one.
pub struct Sweep(pub Vec<Outcome>);

/// Stands in for the report of a search that gave none.
pub fn unknown(stop: Stop) -> Report {
    Report {
        verdict: Verdict::Unknown,
        complete: false,
        reason: Some(stop.reason),
        findings: Vec::new(),
        sample: None,
        assumptions: Vec::new(),
        inputs: Vec::new(),
        unreached: Vec::new(),
        notes: Vec::new(),
    }
}

impl Sweep {
    /// The first outcome with the worst verdict.
    pub fn worst(&self) -> &Outcome {
        let with = |verdict| self.0.iter().find(|outcome| outcome.report.verdict == verdict);
        with(Verdict::Violation).or_else(|| with(Verdict::Unknown)).unwrap_or(&self.0[0])
    }

    /// Each fault once, with the first number of ranks that shows it. Errors come first.
    pub fn findings(&self) -> Vec<(u32, &Confirmed)> {
        let mut seen = std::collections::HashSet::new();
        let mut findings = Vec::new();
        for Outcome { ranks, report, .. } in &self.0 {
            let new = report.findings.iter().filter(|one| !seen.contains(&one.finding.identity()));
            findings.extend(new.map(|one| (*ranks, one)));
            seen.extend(report.findings.iter().map(|one| one.finding.identity()));
        }
        findings.sort_by_key(|(_, one)| one.severity != Severity::Error);
        findings
    }

    /// What any of the reports lists, each item once.
    pub fn union<'a>(&'a self, list: fn(&'a Report) -> &'a [String]) -> Vec<&'a str> {
        let mut seen = std::collections::HashSet::new();
        let all = self.0.iter().flat_map(|outcome| list(&outcome.report));
        all.map(String::as_str).filter(|item| seen.insert(*item)).collect()
    }

    /// The MPI calls that no run reached on any number of ranks.
    pub fn unreached(&self) -> Vec<&(String, csp::Location)> {
        let everywhere = |call: &_| self.0.iter().all(|one| one.report.unreached.contains(call));
        self.0[0].report.unreached.iter().filter(|call| everywhere(call)).collect()
    }

    pub fn progress(&self) -> Progress {
        let sum = |count: fn(&Progress) -> u64| self.0.iter().map(|one| count(&one.progress)).sum();
        Progress {
            paths: sum(|progress| progress.paths),
            states: sum(|progress| progress.states),
            instructions: sum(|progress| progress.instructions),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.0.iter().map(|outcome| outcome.seconds).sum()
    }
}
