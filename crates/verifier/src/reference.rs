//! The program whose outputs another has to equal.

use std::sync::Arc;

use csp::{Budget, Checker};
use frontend::program::Program;
use serde::{Deserialize, Serialize};
use symexec::{Job, Setup};

use crate::byte_string::ByteString;
use crate::error::Error;
use crate::options::check_ranks;
use crate::task::Task;

/// It is compiled with the task's macros and headers, and reads the same files. Start from
/// [`Reference::new`] or [`Reference::itself`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reference {
    /// Empty for the task's own program.
    pub files: Vec<ByteString>,
    pub ranks: u32,
    /// `None` for those of the task.
    pub arguments: Option<Vec<ByteString>>,
    /// How far two concrete floats may differ, relative to the larger. The default is 1e-9.
    pub tolerance: Option<f64>,
    /// Regular expressions for the output calls and files that do not count.
    pub ignored: Vec<String>,
}

impl Reference {
    /// These files, on one rank.
    pub fn new(files: impl IntoIterator<Item = impl AsRef<std::path::Path>>) -> Self {
        Self { files: Task::new(files).files, ..Self::itself() }
    }

    /// The task's own program, on one rank.
    pub fn itself() -> Self {
        Self { files: Vec::new(), ranks: 1, arguments: None, tolerance: None, ignored: Vec::new() }
    }

    /// As in "serial.c on 1 rank".
    pub fn title(&self, task: &Task) -> String {
        format!("{} on {}", self.task(task).title(), csp::plural(self.ranks.into(), "rank"))
    }

    pub(crate) fn task(&self, program: &Task) -> Task {
        let mut task = Task { against: None, ..program.clone() };
        if !self.files.is_empty() {
            task.files = self.files.clone();
        }
        task.arguments = self.arguments.clone().unwrap_or(task.arguments);
        task
    }

    pub(crate) fn comparison(&self) -> Result<symexec::Comparison, Error> {
        check_ranks(self.ranks)?;
        let mut comparison = symexec::Comparison::default();
        comparison.tolerance = self.tolerance.unwrap_or(comparison.tolerance);
        if !(0.0..1.0).contains(&comparison.tolerance) {
            return Err(Error::Tolerance);
        }
        for pattern in &self.ignored {
            let bad = |cause| Error::Pattern { pattern: pattern.clone(), cause };
            comparison.ignore(pattern).map_err(bad)?;
        }
        Ok(comparison)
    }
}

/// A task's program and its reference, compiled.
#[derive(Clone)]
pub struct Programs {
    pub program: Arc<Program>,
    pub reference: Option<Arc<Program>>,
}

impl Programs {
    pub fn load(task: &Task, budget: &Budget) -> Result<Self, Error> {
        let program = Arc::new(task.load(budget)?);
        let load = |reference: &Reference| match reference.files[..] {
            [] => Ok(program.clone()),
            _ => reference.task(task).load(budget).map(Arc::new),
        };
        let reference = task.against.as_ref().map(load).transpose();
        Ok(Self { reference: reference.map_err(|error| Error::Reference(error.into()))?, program })
    }

    /// Lends out the setup of a task's job, against its reference if it has one.
    pub fn with_setup<T>(
        &self,
        task: &Task,
        job: &Job,
        settings: &symexec::Settings,
        body: impl FnOnce(Setup<'_>) -> Result<T, symexec::JobError>,
    ) -> Result<T, Error> {
        let setup = Setup::new(&self.program, job, settings);
        let Some((reference, program)) = task.against.as_ref().zip(self.reference.as_ref()) else {
            return Ok(body(setup)?);
        };
        let own = Job {
            threads: job.threads,
            filter: job.filter.clone(),
            ..reference.task(task).job(reference.ranks, &job.budget)
        };
        let checker: Box<dyn Checker> = task.checker(None);
        let reference = symexec::Reference::new(program, &own, &*checker);
        Ok(body(setup.against(reference).map_err(Error::ReferenceArgument)?)?)
    }
}
