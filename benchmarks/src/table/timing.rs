//! Figures that a passing disturbance does not decide.

use anyhow::{Result, ensure};

use crate::figures::{memory, time};
use crate::verifier::{Outcome, Verifier};

const MOST_RUNS: usize = 5;
/// No run is repeated once this many seconds have gone into it.
const ENOUGH: f64 = 12.0;
/// In seconds, for a run that is expected to end.
pub const PATIENCE: u32 = 20;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub seconds: f64,
    /// In bytes.
    pub peak: u64,
    /// Whether a limit ended the run, so that it needs more than this.
    pub cut_short: bool,
}

impl Cost {
    pub fn new(seconds: f64, peak: u64) -> Self {
        Self { seconds, peak, cut_short: false }
    }

    pub fn cells(&self) -> String {
        let over = if self.cut_short { "over " } else { "" };
        format!("{over}{} | {}", time(self.seconds), memory(self.peak))
    }
}

/// Of several runs, the one that takes the median time.
pub fn median<T>(seconds: fn(&T) -> f64, mut run: impl FnMut() -> Result<T>) -> Result<T> {
    let mut runs = Vec::new();
    while runs.len() < MOST_RUNS && runs.iter().map(seconds).sum::<f64>() < ENOUGH {
        runs.push(run()?);
    }
    runs.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    Ok(runs.swap_remove((runs.len() - 1) / 2))
}

/// A `mpisv verify` in the `benchmarks` folder.
pub struct Job<'v> {
    verifier: &'v Verifier,
    line: String,
}

impl<'v> Job<'v> {
    /// Compiles the program now, so that no later run counts clang's time or memory.
    pub fn new(verifier: &'v Verifier, line: &str) -> Result<Self> {
        let job = Self { verifier, line: line.to_owned() };
        let first = job.once("-n 1")?;
        ensure!(first.verdict != "error", "`mpisv verify {line}`: {}", first.summary());
        Ok(job)
    }

    /// `more` overrides the job's own options.
    pub fn once(&self, more: &str) -> Result<Outcome> {
        let line = format!("--timeout {PATIENCE} {} {more}", self.line);
        self.verifier.verify(&crate::own(""), &words(&line))
    }

    pub fn typical(&self, more: &str) -> Result<Outcome> {
        median(|outcome: &Outcome| outcome.seconds, || self.once(more))
    }

    /// A time is worth reporting only if the run did what it is timed for.
    pub fn proof(&self, more: &str) -> Result<Outcome> {
        let outcome = self.typical(more)?;
        let summary = outcome.summary();
        ensure!(outcome.verdict == "verified", "`mpisv verify {} {more}`: {summary}", self.line);
        Ok(outcome)
    }
}

pub fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(str::to_owned).collect()
}

pub fn whole(outcome: &Outcome) -> Cost {
    Cost::new(outcome.seconds, outcome.peak)
}

pub fn search(outcome: &Outcome) -> Cost {
    Cost::new(outcome.search_seconds, outcome.peak)
}
