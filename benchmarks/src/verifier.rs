//! The `mpisv` under measurement.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;
use tempfile::TempDir;

use crate::process;

pub struct Verifier {
    binary: PathBuf,
    /// Its own cache, which starts empty.
    cache: TempDir,
}

/// What came of one `mpisv verify`.
#[derive(Default)]
pub struct Outcome {
    /// `verified`, `violation`, `unknown` or `error`.
    pub verdict: String,
    pub kinds: Vec<String>,
    /// Why the verdict is `unknown` or `error`.
    pub reason: Option<String>,
    pub stats: Stats,
    /// For the whole command.
    pub seconds: f64,
    /// Without starting, compiling and reporting.
    pub search_seconds: f64,
    /// In bytes. It is clang's, if clang ran and took more.
    pub peak: u64,
}

#[derive(Default, Deserialize)]
pub struct Stats {
    pub paths: u64,
    pub states: u64,
    pub instructions: u64,
}

#[derive(Deserialize)]
struct Report {
    verdict: String,
    reason: Option<String>,
    stats: Stats,
    runs: Vec<Run>,
}

#[derive(Deserialize)]
struct Run {
    kinds: Vec<String>,
    search_seconds: f64,
}

impl Verifier {
    pub fn new(binary: Option<PathBuf>) -> Result<Self> {
        let binary = binary.unwrap_or(std::env::current_exe()?.with_file_name("mpisv"));
        let missing = || format!("cannot find {}: build it, or give --mpisv", binary.display());
        Ok(Self { binary: binary.canonicalize().with_context(missing)?, cache: TempDir::new()? })
    }

    pub fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(folder).env("MPISV_CACHE", self.cache.path());
        command
    }

    pub fn empty_cache(&self) -> Result<()> {
        std::fs::remove_dir_all(&self.cache)?;
        Ok(std::fs::create_dir(&self.cache)?)
    }

    /// The `mpisvcc` that was built with it.
    pub fn compiler(&self) -> Command {
        Command::new(self.binary.with_file_name("mpisvcc"))
    }

    pub fn verify(&self, folder: &Path, words: &[String]) -> Result<Outcome> {
        let mut command = self.command(folder);
        let finished = process::measure(command.args(["verify", "--format=json"]).args(words))?;
        let cost = Outcome { seconds: finished.seconds, peak: finished.peak, ..Outcome::default() };
        if !matches!(finished.status, Some(0 | 1 | 3)) {
            let cause = finished.stderr.lines().find(|line| line.contains("error"));
            let reason = Some(cause.unwrap_or("mpisv was killed").to_owned());
            return Ok(Outcome { verdict: "error".to_owned(), reason, ..cost });
        }
        let Report { verdict, reason, stats, runs } = serde_json::from_str(&finished.stdout)
            .with_context(|| format!("no JSON report from `mpisv verify {}`", words.join(" ")))?;
        let search_seconds = runs.iter().map(|run| run.search_seconds).sum();
        let mut kinds: Vec<String> = runs.into_iter().flat_map(|run| run.kinds).collect();
        kinds.sort();
        kinds.dedup();
        Ok(Outcome { verdict, kinds, reason, stats, search_seconds, ..cost })
    }
}

impl Outcome {
    /// As in "violation deadlock", or "unknown: the timeout of 60 s has passed".
    pub fn summary(&self) -> String {
        let kinds: String = self.kinds.iter().map(|kind| format!(" {kind}")).collect();
        let reason = self.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
        format!("{}{kinds}{reason}", self.verdict)
    }
}
