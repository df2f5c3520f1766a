//! `mpisv export`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Args, ValueEnum};
use verifier::{Error, Language, Verdict};

use crate::args::values::{self, RankCounts};
use crate::args::{Limits, Task};
use crate::output::{self, Destination};
use crate::supervise::supervise;

#[derive(Args)]
#[command(
    after_help = "Exit status:\n  0 written, 2 error or no exact model, 3 a limit was reached"
)]
pub struct Export {
    /// The number of ranks (also -np)
    #[arg(short = 'n', long, alias = "np", value_parser = values::rank_counts)]
    ranks: RankCounts,

    /// The language [default: promela if -o ends in .pml, or cspsharp]
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    to: Option<Target>,

    /// Write the model to a file instead of the standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    task: Task,

    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// CSP#, for PAT
    Cspsharp,
    /// For Spin
    Promela,
}

/// `Verified` says only that the model has been written.
pub fn run(options: Export) -> Result<Verdict> {
    let Export { ranks, to, output, task, limits } = options;
    let [ranks] = ranks.0[..] else {
        bail!("a model is for one number of ranks: give -n just one")
    };
    let task = task.into();
    let destination = Destination::new(output.as_deref(), &task)?;
    let language = match to {
        Some(Target::Promela) => Language::Promela,
        None if output.is_some_and(|path| path.extension() == Some("pml".as_ref())) => {
            Language::Promela
        }
        Some(Target::Cspsharp) | None => Language::CspSharp,
    };
    match supervise(limits, |control| verifier::export(&task, ranks, language, &control))? {
        Ok(text) => destination.write(&text).map(|()| Verdict::Verified),
        Err(stopped @ Error::Stopped(_)) => {
            output::error(&format!("nothing was exported: {stopped}"));
            Ok(Verdict::Unknown)
        }
        Err(error) => Err(error.into()),
    }
}
