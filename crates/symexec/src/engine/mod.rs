//! The paper's algorithms, from a program to a report.

mod confirm;
mod executor;
mod replay;
mod report;
mod symbolic;
mod witness;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::convert::Infallible;

use csp::{Checker, Coverage, Location, Model, Scope, Severity, drive};
use ir::program::Program;

use self::confirm::Collector;
use self::executor::Executor;
pub use self::report::{Confirmed, Replay, Report, Transcript, Verdict, Verification, Witness};
use crate::env::{self, Env};
use crate::exec::World;
use crate::job::{Job, JobError, MOST_RANKS, Settings};
use crate::machine::{Image, Startup};

#[derive(Clone, Copy)]
pub enum Engine<'a> {
    /// Algorithms 2 and 3: every choice is a path of its own.
    Symbolic,
    /// Algorithm 1: a checker searches the model, which grows where it has to.
    Boosted(&'a dyn Checker),
}

/// A program, and all that it is run under.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    program: &'a Program,
    job: &'a Job,
    settings: &'a Settings,
}

impl<'a> Setup<'a> {
    pub fn new(program: &'a Program, job: &'a Job, settings: &'a Settings) -> Self {
        Self { program, job, settings }
    }

    /// Proves that the program has no fault under the job, or shows a run in which it has.
    pub fn verify(&self, engine: Engine<'_>) -> Result<Verification, JobError> {
        self.with_image(|image| {
            let world = RefCell::new(World::new(self.job, self.settings));
            let checker = match engine {
                Engine::Symbolic => &symbolic::BlockingDriven,
                Engine::Boosted(checker) => checker,
            };
            let (coverage, incompleteness, collector) = with_world(image, &world, |model| {
                let mut collector = Collector::new(image, &world, checker);
                (
                    checker.check(model, &mut collector),
                    model.incompleteness().map(str::to_owned),
                    collector,
                )
            });
            Verification {
                report: report(image, &world.borrow(), collector, coverage, incompleteness),
            }
        })
    }

    /// Executes the run that a witness describes. A checker may find more wrong with it.
    pub fn replay(
        &self,
        witness: &Witness,
        checker: Option<&dyn Checker>,
    ) -> Result<Replay, JobError> {
        if let Err(why) = witness.check() {
            let divergence = Some(format!("the witness is damaged: {why}"));
            let run = Transcript::default();
            return Ok(Replay { findings: Vec::new(), divergence, gap: None, run });
        }
        self.with_image(|image| {
            replay::run(image, &World::new(self.job, self.settings), witness, checker)
        })
    }

    /// Lends out an empty model of the program, and another each time that one becomes outdated.
    pub fn with_model<T>(&self, body: impl FnMut(&mut Model<'_>) -> T) -> Result<T, JobError> {
        self.with_image(|image| {
            with_world(image, &RefCell::new(World::new(self.job, self.settings)), body)
        })
    }

    fn with_image<T>(&self, body: impl FnOnce(&Image<'_>) -> T) -> Result<T, JobError> {
        if !(1..=MOST_RANKS).contains(&self.job.ranks) {
            return Err(JobError::Ranks(self.job.ranks));
        }
        env::check_arguments(self.job)?;
        let startup = Startup::new(self.program)?;
        Ok(body(&Image::new::<Env>(self.program, &startup)?))
    }
}

/// [`Setup::verify`] with the default settings.
pub fn verify(program: &Program, job: &Job, engine: Engine<'_>) -> Result<Report, JobError> {
    Ok(Setup::new(program, job, &Settings::default()).verify(engine)?.report)
}

/// [`Setup::replay`] with the default settings.
pub fn replay(
    program: &Program,
    job: &Job,
    witness: &Witness,
    checker: Option<&dyn Checker>,
) -> Result<Replay, JobError> {
    Setup::new(program, job, &Settings::default()).replay(witness, checker)
}

/// [`Setup::with_model`] with the default settings.
pub fn with_model<T>(
    program: &Program,
    job: &Job,
    body: impl FnMut(&mut Model<'_>) -> T,
) -> Result<T, JobError> {
    Setup::new(program, job, &Settings::default()).with_model(body)
}

fn with_world<'j, T>(
    image: &'j Image<'j>,
    world: &RefCell<World<'j, Env>>,
    mut body: impl FnMut(&mut Model<'_>) -> T,
) -> T {
    let job = world.borrow().job;
    let semantics = env::semantics(image.program, job.buffering);
    let executor = &mut Executor { image, world };
    let model = &mut Model::new(executor, job.ranks, semantics, job.budget.clone());
    let Ok(result) = drive(model, Scope::Model, |model| Ok::<T, Infallible>(body(model)));
    result
}

fn report(
    image: &Image<'_>,
    world: &World<'_, Env>,
    mut collector: Collector<'_, '_>,
    coverage: Coverage,
    incompleteness: Option<String>,
) -> Report {
    let sample = collector.sample.take();
    let (mut findings, unconfirmed) = collector.finish();
    findings.sort_by_key(|confirmed| confirmed.severity != Severity::Error);
    let stopped = world.job.budget.stopped().filter(|_| !coverage.exhausted).map(str::to_owned);
    let incompleteness = stopped.or(incompleteness).or(unconfirmed);
    let complete = coverage.exhausted && incompleteness.is_none();
    let reason = incompleteness.or_else(|| match coverage {
        Coverage { finished: true, exhausted: true, .. } => None,
        Coverage { exhausted: false, .. } => Some("the search ended early".to_owned()),
        Coverage { aborted: true, .. } => {
            Some("every run aborts, so nothing was proved".to_owned())
        }
        _ => Some("no input satisfies the assumptions, so nothing was proved".to_owned()),
    });
    let (verdict, reason) = match (findings.first(), reason) {
        (Some(first), _) if first.severity == Severity::Error => (Verdict::Violation, None),
        (_, None) => (Verdict::Verified, None),
        (_, reason) => (Verdict::Unknown, reason),
    };
    let standing = ["allocation never fails, and signed overflow wraps".to_owned()];
    Report {
        verdict,
        complete,
        reason,
        sample: sample.filter(|_| findings.is_empty()),
        findings,
        assumptions: standing.into_iter().chain(world.assumptions.iter().cloned()).collect(),
        inputs: world.inputs.iter().cloned().collect(),
        unreached: if complete { unreached(image, world) } else { Vec::new() },
        notes: coverage.notes,
    }
}

/// The MPI calls that no run made. A macro may put several at one place, which then counts once.
fn unreached(image: &Image<'_>, world: &World<'_, Env>) -> Vec<(String, Location)> {
    let mut reached: BTreeMap<(Location, &str), bool> = BTreeMap::new();
    for (place, name) in image.external_calls().filter(|(_, name)| name.starts_with("MPI_")) {
        *reached.entry((image.location_of(place), name)).or_default() |=
            world.reached.contains(&place);
    }
    let unreached = reached.into_iter().filter(|(_, reached)| !reached);
    unreached.map(|((location, name), _)| (name.to_owned(), location)).collect()
}
