//! Measures a built `mpisv` from outside, as a user runs it.
//!
//! [`suite`] runs any folder of programs with expected results, and their [`mutants`].
//! [`table`] measures the rows of the performance table.

mod expectation;
mod figures;
mod mutants;
mod process;
mod suite;
mod table;
mod task;
mod verifier;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

use verifier::Verifier;

/// Measure mpisv
#[derive(Parser)]
#[command(after_help = "Exit status:\n  0 every result is as expected, 1 some is not, 2 error")]
struct Cli {
    /// The mpisv to measure [default: the one beside this program]
    #[arg(long, value_name = "FILE", global = true)]
    mpisv: Option<PathBuf>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run programs, and compare each result with the expected one
    Suite(suite::Options),
    /// Measure the rows of the performance table, and plot time against ranks
    Table(table::Options),
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(as_expected) => ExitCode::from(u8::from(!as_expected)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}

fn run(cli: Cli) -> Result<bool> {
    let verifier = Verifier::new(cli.mpisv)?;
    match cli.command {
        Command::Suite(options) => suite::run(&verifier, &options),
        Command::Table(options) => table::run(&verifier, &options),
    }
}

/// A file of the `benchmarks` folder that this program was built from.
fn own(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}
