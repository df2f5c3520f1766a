//! The command line.

mod comparison;
mod limits;
mod original;
mod task;
pub mod values;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use verifier::{Filter, Kind};

use self::comparison::Comparison;
pub use self::limits::Limits;
pub use self::task::Task;
use self::values::{Facts, Kinds, RankCounts};
use crate::export::Export;
use crate::report::Format;

const EXAMPLES: &str = "\
Examples:
  Every input, matching and buffering on 4 ranks
    mpisv verify ring.c -n 4
  Each number of ranks from 2 to 8, with each argument from 1 to 100
    mpisv verify ring.c -n 2..8 -- sym:1..100
  The same results as a serial program, for any numbers in data.txt
    mpisv verify solver.c -n 4 --against serial.c --symbolic-floats data.txt
  Draw the failing run, save it, and step through it
    mpisv verify ring.c -n 4 -o report.html --witness run.json
    mpisv replay run.json
  A whole project, built with mpisvcc, mpisvcxx or mpisvfort in place of MPI's compilers
    make CC=mpisvcc && mpisv verify solver -n 4

Exit status:
  0 verified, 1 violation, 2 error, 3 unknown";

/// Prove that an MPI program in C, C++ or Fortran cannot hang, crash or misuse MPI, or find a run
/// that does
#[derive(Parser)]
#[command(name = "mpisv", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every input, every matching of messages and every buffering
    #[command(after_help = EXAMPLES)]
    Verify(Box<Verify>),
    /// Write the model of the communication for PAT or Spin
    Export(Box<Export>),
    /// Run a saved failure again, step by step
    Replay(Replay),
    /// Print the script that lets a shell complete mpisv's options
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Args)]
pub struct Verify {
    /// The number of ranks (also -np). A list or range (2,4 or 2..8) verifies each in turn
    #[arg(short = 'n', long, alias = "np", value_parser = values::rank_counts)]
    pub ranks: RankCounts,

    /// How to search
    #[arg(long, value_enum, default_value_t)]
    pub engine: Engine,

    /// Do not vary these facts about the cluster: a comma list of clocks, nodes, reorder, sums, all
    #[arg(long, value_name = "FACTS", value_parser = values::facts)]
    pub fixed: Vec<Facts>,

    /// How many threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "THREADS")]
    pub jobs: Option<NonZeroUsize>,

    #[command(flatten)]
    pub task: Task,

    /// Report each distinct finding, not only the first error
    #[arg(long, help_heading = "Findings")]
    pub keep_going: bool,

    /// Report only these kinds, and errors that end the run. KINDS is a comma list, or `warnings`
    #[arg(long, value_name = "KINDS", value_parser = values::kinds, help_heading = "Findings")]
    only: Vec<Kinds>,

    /// Do not report these kinds, unless they end the run
    #[arg(long, value_name = "KINDS", value_parser = values::kinds, help_heading = "Findings")]
    allow: Vec<Kinds>,

    /// Report these kinds as errors
    #[arg(long, value_name = "KINDS", value_parser = values::kinds, help_heading = "Findings")]
    deny: Vec<Kinds>,

    /// The report's format [default: as the extension of -o says, or text]
    #[arg(long, value_enum, help_heading = "Reports")]
    pub format: Option<Format>,

    /// Write the report to a file instead of the standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Reports")]
    pub output: Option<PathBuf>,

    /// Write one more report, in the format that the extension says: .txt .json .sarif .xml .html
    #[arg(long = "report", value_name = "FILE", help_heading = "Reports")]
    pub reports: Vec<PathBuf>,

    /// Save the run of the first finding, for `mpisv replay`
    #[arg(long, value_name = "FILE", help_heading = "Reports")]
    pub witness: Option<PathBuf>,

    /// Show what the program printed on each reported run, or else on one run to the end
    #[arg(long, help_heading = "Reports")]
    pub show_output: bool,

    /// Also have your own PAT console check the model; disagreement is an error
    #[arg(long, value_name = "PATH", help_heading = "Second opinion")]
    pub pat: Option<PathBuf>,

    /// How long PAT may take
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = values::seconds)]
    #[arg(help_heading = "Second opinion")]
    pub pat_timeout: Duration,

    #[command(flatten)]
    pub comparison: Comparison,

    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
#[command(
    after_help = "Exit status:\n  0 the run does not fail, 1 it fails, 2 error, 3 it diverges"
)]
pub struct Replay {
    /// What `mpisv verify --witness` wrote
    pub witness: PathBuf,

    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    /// Check a model of the communication, and execute only what it lacks
    #[default]
    Boosted,
    /// Execute every matching: the paper's baseline
    Symbolic,
}

impl From<Engine> for verifier::Engine {
    fn from(engine: Engine) -> Self {
        match engine {
            Engine::Boosted => Self::Boosted,
            Engine::Symbolic => Self::Symbolic,
        }
    }
}

impl Verify {
    /// A formula or a reference that is given is checked, whatever `--only` says.
    pub fn filter(&self) -> Filter {
        let compares = self.comparison.reference(&[]).map(|_| Kind::DifferentOutput);
        let given = [Kind::Ltl].into_iter().chain(compares).collect();
        let all = |lists: &[Kinds]| lists.iter().flat_map(|kinds| kinds.0.clone()).collect();
        Filter {
            only: (!self.only.is_empty()).then(|| [all(&self.only), given].concat()),
            allow: all(&self.allow),
            deny: all(&self.deny),
        }
    }
}

/// Exits on bad usage, and after `--help` or `--version`.
pub fn parse(words: Vec<OsString>) -> Command {
    let words = match original::translate(&words) {
        Some(translation) => {
            translation.notes.iter().for_each(|note| crate::output::note(note));
            translation.words
        }
        None => words,
    };
    Cli::parse_from(with_long_dashes(words)).command
}

/// Compilers and `mpirun` write some long options with one dash, which clap would take apart.
fn with_long_dashes(mut words: Vec<OsString>) -> Vec<OsString> {
    for word in words.iter_mut().take_while(|word| *word != "--") {
        let name = word.to_str().and_then(|word| word.split('=').next());
        if matches!(name, Some("-np" | "-include" | "-std" | "-fopenmp")) {
            *word = [OsString::from("-"), word.clone()].into_iter().collect();
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verify(line: &str) -> Verify {
        match parse(line.split(' ').map(OsString::from).collect()) {
            Command::Verify(options) => *options,
            _ => panic!("another command"),
        }
    }

    #[test]
    fn options_go_anywhere_before_the_programs_arguments() {
        let options = verify("mpisv verify -std=c99 a.c -np 3 b.c -include x.h -DA=1 -- -np 7");
        let task = verifier::Task::from(options.task);
        let words = |words: &[verifier::ByteString]| -> Vec<String> {
            words.iter().map(ToString::to_string).collect()
        };
        assert_eq!(options.ranks.0, [3]);
        assert_eq!(words(&task.files), ["a.c", "b.c"]);
        assert_eq!(words(task.standard.as_slice()), ["c99"]);
        assert_eq!(words(&task.includes), ["x.h"]);
        assert_eq!(words(&task.defines), ["A=1"]);
        assert_eq!(words(&task.arguments), ["-np", "7"]);
    }
}
