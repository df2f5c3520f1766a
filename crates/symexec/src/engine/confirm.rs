//! Confirms each finding by a concrete replay before it is reported.

use std::cell::RefCell;
use std::ops::ControlFlow;

use csp::{Answer, Checker, Finding, Kind, Location, Log, Move, Observer, Severity};
use rustc_hash::FxHashMap;

use super::replay;
use super::report::{Confirmed, Replay, Transcript, Witness};
use crate::env::Env;
use crate::exec::World;
use crate::machine::Image;

/// How many runs are tried for one finding before it is given up.
const MOST_ATTEMPTS: u32 = 4;

pub struct Collector<'w, 'j> {
    image: &'j Image<'j>,
    world: &'w RefCell<World<'j, Env>>,
    checker: &'w dyn Checker,
    confirmed: Vec<Confirmed>,
    /// By identity, how often a finding has failed to be confirmed, or `None` once it is.
    failures: FxHashMap<(Kind, Vec<Location>), Option<u32>>,
    /// Why the first error could not be confirmed.
    doubt: Option<String>,
    /// The first run that finished, if the job asks for it.
    pub sample: Option<Transcript>,
    /// The first run that aborted.
    pub aborted: Option<Transcript>,
}

impl<'w, 'j> Collector<'w, 'j> {
    pub fn new(
        image: &'j Image<'j>,
        world: &'w RefCell<World<'j, Env>>,
        checker: &'w dyn Checker,
    ) -> Self {
        Self {
            image,
            world,
            checker,
            confirmed: Vec::new(),
            failures: FxHashMap::default(),
            doubt: None,
            sample: None,
            aborted: None,
        }
    }

    /// The confirmed findings, and why there may be another error.
    pub fn finish(self) -> (Vec<Confirmed>, Option<String>) {
        (self.confirmed, self.doubt)
    }

    fn replay(&self, run: &Log, goal: Option<&Finding>) -> Result<(Witness, Replay), String> {
        let world = &mut *self.world.borrow_mut();
        let inputs =
            world.histories.solve(&run.histories, goal, &mut world.terms, &mut world.solver)?;
        // With its inputs known, a rank no longer stops at a branch.
        let moves = run
            .moves
            .iter()
            .filter(|what| !matches!(what, Move::Return { answer: Answer::Value(_), .. }));
        let mut witness = Witness { inputs, moves: moves.copied().collect() };
        witness.set_cluster(world.cluster);
        let replay = replay::run(self.image, world, &witness, Some(self.checker));
        Ok((witness, replay))
    }

    fn confirm(
        &self,
        suspected: &Finding,
        severity: Severity,
        run: &Log,
    ) -> Result<Confirmed, String> {
        let (witness, replay) = self.replay(run, Some(suspected))?;
        let identity = suspected.identity();
        let same = |shown: &Finding| {
            shown.kind == suspected.kind
                && (shown.kind == Kind::Ltl || shown.identity() == identity)
        };
        match replay.findings.into_iter().find(same) {
            Some(finding) => Ok(Confirmed { finding, severity, witness, run: replay.run }),
            None => Err(replay
                .divergence
                .unwrap_or_else(|| "the concrete run did not show it".to_owned())),
        }
    }
}

impl Observer for Collector<'_, '_> {
    fn finished(&mut self, run: &Log) {
        if self.sample.is_none() && self.world.borrow().job.sample {
            let replay =
                self.replay(run, None).ok().filter(|(_, replay)| replay.divergence.is_none());
            self.sample = replay.map(|(_, replay)| replay.run);
        }
    }

    fn aborted(&mut self, run: &Log) {
        if self.aborted.is_none() {
            self.aborted =
                Some(self.replay(run, None).map(|(_, replay)| replay.run).unwrap_or_default());
        }
    }

    fn found(&mut self, finding: Finding, run: &Log) -> ControlFlow<()> {
        let job = self.world.borrow().job;
        let Some(severity) = job.filter.severity(&finding) else {
            return ControlFlow::Continue(());
        };
        let identity = finding.identity();
        let failures = self.failures.get(&identity).copied().unwrap_or(Some(0));
        let Some(failures) = failures.filter(|failures| *failures < MOST_ATTEMPTS) else {
            return ControlFlow::Continue(());
        };
        match self.confirm(&finding, severity, run) {
            Ok(confirmed) => {
                self.failures.insert(identity, None);
                self.confirmed.push(confirmed);
                if severity == Severity::Error && !job.keep_going {
                    return ControlFlow::Break(());
                }
            }
            Err(why) => {
                self.failures.insert(identity, Some(failures + 1));
                if severity == Severity::Error {
                    let place = finding
                        .labels
                        .first()
                        .map_or(String::new(), |label| format!(" at {}", label.location));
                    self.doubt.get_or_insert(format!(
                        "a possible {}{place} was not confirmed: {why}",
                        finding.kind.name()
                    ));
                }
            }
        }
        ControlFlow::Continue(())
    }
}
