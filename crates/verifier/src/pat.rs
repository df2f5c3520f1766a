//! A second opinion from the user's own PAT.

use std::path::PathBuf;
use std::time::Duration;

use frontend::program::Program;
use pat_bridge::ltl::Property;
use pat_bridge::pat::{Console, PatError};
use symexec::{Job, Report, Settings, Setup, Verdict};

use crate::error::Error;

/// A PAT console that checks the exported model. Disagreement is an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pat {
    pub path: PathBuf,
    /// For each number of ranks.
    pub timeout: Duration,
}

impl Pat {
    pub fn new(path: impl Into<PathBuf>, timeout: Duration) -> Self {
        Self { path: path.into(), timeout }
    }

    pub(crate) fn check_path(&self) -> Result<(), Error> {
        if self.path.is_file() { Ok(()) } else { Err(Error::NoPat(self.path.clone())) }
    }

    /// Adds to the report what PAT agrees with.
    pub(crate) fn confirm(
        &self,
        (program, job, settings): (&Program, &Job, &Settings),
        property: Option<&Property>,
        report: &mut Report,
    ) -> Result<(), Error> {
        let console = Console { path: &self.path, time_limit: self.timeout };
        let job = Job { budget: job.budget.uncounted(), ..job.clone() };
        let setup = Setup::new(program, &job, settings);
        match setup.with_model(|model| console.confirm(model, property))? {
            Ok(notes) => report.notes.extend(notes),
            // A violation or an `unknown` is still worth reporting when PAT could not be asked. A
            // proof is not, since it would be taken for one that PAT confirmed.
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
