//! Running tasks one after the other, and printing a Markdown table of what came of them.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use crate::figures::{geometric_mean, memory, number, time};
use crate::mutants;
use crate::task::{self, Task};
use crate::verifier::{Outcome, Verifier};

const HEAD: [&str; 7] = ["Task", "Time", "Search", "Reference", "Paths", "Memory", "Result"];

#[derive(Args)]
pub struct Options {
    /// Folders, C files with `// check:` lines, or manifests [default: the project's own programs]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Run only the tasks whose name contains this text. It may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,

    /// In place of each task, run its mutant for each receive, and expect a decision
    #[arg(long)]
    mutate: bool,

    /// The time for one task
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u32,

    /// More options for `mpisv verify`, which override each task's own
    #[arg(value_name = "OPTION", last = true)]
    more: Vec<String>,
}

/// Returns whether every result is as expected.
pub fn run(verifier: &Verifier, options: &Options) -> Result<bool> {
    let tasks = select(verifier, options)?;
    let width = tasks.iter().map(|task| task.name.chars().count()).max().unwrap_or_default();
    let row = |[name, time, search, reference, paths, memory, result]: [&str; 7]| {
        let figures =
            format!("{time:>9} | {search:>9} | {reference:>9} | {paths:>7} | {memory:>8}");
        let (name, result) = (name.replace('|', "\\|"), result.replace('|', "\\|"));
        writeln!(std::io::stdout(), "| {name:width$} | {figures} | {result} |")
    };
    row(HEAD)?;
    row(["---", "--:", "--:", "--:", "--:", "--:", "---"])?;

    let fixed = ["--no-cache".to_owned(), format!("--timeout={}", options.timeout)];
    let more = [&fixed, &options.more[..]].concat();
    let mut results = Vec::new();
    for task in &tasks {
        let outcome = verifier.verify(&task.folder, &task.words(&more))?;
        row([
            &task.name,
            &time(outcome.seconds),
            &time(outcome.search_seconds),
            &task.expected.reference.map_or(String::new(), time),
            &outcome.stats.paths.to_string(),
            &memory(outcome.peak),
            &task.expected.judge(&outcome),
        ])?;
        results.push((task, outcome));
    }

    let count = |verdict| results.iter().filter(|(_, outcome)| outcome.verdict == verdict).count();
    let counts = ["verified", "violation", "unknown", "error"].map(|v| format!("{} {v}", count(v)));
    let slowest = time(results.iter().map(|(_, outcome)| outcome.seconds).fold(0.0, f64::max));
    results.retain(|(task, outcome)| task.expected.is_met_by(outcome));
    let (met, all, counts) = (results.len(), tasks.len(), counts.join(", "));
    let mut stdout = std::io::stdout();
    writeln!(stdout, "\n{met} of {all} as expected ({counts}). The slowest took {slowest}.")?;
    if let Some(comparison) = comparison(&results) {
        writeln!(stdout, "{comparison}")?;
    }
    Ok(met == all)
}

fn select(verifier: &Verifier, options: &Options) -> Result<Vec<Task>> {
    let own = [crate::own("programs")];
    let paths = if options.paths.is_empty() { &own } else { &options.paths[..] };
    let mut tasks = paths.iter().map(|path| task::read(path)).collect::<Result<Vec<_>>>()?.concat();
    if !options.filter.is_empty() {
        tasks.retain(|task| options.filter.iter().any(|text| task.name.contains(text)));
        ensure!(!tasks.is_empty(), "no task's name contains {}", options.filter.join(" or "));
    }
    if options.mutate {
        let mutants = tasks.iter().map(|task| mutants::of(verifier, task));
        tasks = mutants.collect::<Result<Vec<_>>>()?.concat();
        ensure!(!tasks.is_empty(), "no task's C sources call MPI_Recv or MPI_Irecv");
    }
    Ok(tasks)
}

/// Against the references. A run that decided nothing has no time to compare.
fn comparison(results: &[(&Task, Outcome)]) -> Option<String> {
    let decided = results.iter().filter(|(_, outcome)| outcome.reason.is_none());
    let ratios = decided.filter_map(|(task, outcome)| {
        let reference = task.expected.reference?;
        Some((reference / outcome.seconds, reference / outcome.search_seconds))
    });
    let (whole, search): (Vec<f64>, Vec<f64>) = ratios.unzip();
    (!whole.is_empty()).then(|| {
        format!(
            "Reference over ours, geometric mean of {}: {} with compilation, {} without.",
            whole.len(),
            number(geometric_mean(&whole)),
            number(geometric_mean(&search)),
        )
    })
}
