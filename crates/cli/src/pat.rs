//! `--pat`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::Args;
use frontend::program::Program;
use pat_bridge::ltl::Property;
use pat_bridge::pat::{Console, PatError};
use symexec::{Job, Report, Verdict};

use crate::args::values;

#[derive(Args, Clone)]
#[command(next_help_heading = "Second opinion")]
pub struct Pat {
    /// Also have your own PAT console check the model; disagreement is an error
    #[arg(long, value_name = "PATH")]
    pat: Option<PathBuf>,

    /// How long PAT may take
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = values::seconds)]
    pat_timeout: Duration,
}

impl Pat {
    /// Fails now, and not after a long search, if there is no console to run.
    pub fn check_path(&self) -> Result<()> {
        if let Some(path) = &self.pat {
            ensure!(path.is_file(), "cannot run PAT at {}: there is no such file", path.display());
        }
        Ok(())
    }

    /// Adds to the report what PAT agrees with.
    pub fn confirm(
        &self,
        (program, job): (&Program, &Job),
        property: Option<&Property>,
        report: &mut Report,
    ) -> Result<()> {
        let Some(path) = &self.pat else { return Ok(()) };
        let console = Console { path, time_limit: self.pat_timeout };
        let job = Job { budget: job.budget.uncounted(), ..job.clone() };
        match symexec::with_model(program, &job, |model| console.confirm(model, property))? {
            Ok(notes) => report.notes.extend(notes),
            // The report says more than a refusal or a limit, and does not pass for a confirmed proof.
            Err(error)
                if report.verdict != Verdict::Verified
                    && (matches!(error, PatError::Refused(_))
                        || job.budget.stopped().is_some()) =>
            {
                report.notes.push(error.to_string());
            }
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}
