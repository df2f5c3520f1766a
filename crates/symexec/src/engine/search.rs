//! One search, on one cluster.

use std::cell::RefCell;
use std::collections::BTreeSet;

use csp::{Checker, Coverage, Finding, Kind, Severity};
use rustc_hash::FxHashSet;

use super::confirm::Collector;
use super::report::{Confirmed, Transcript};
use super::vary::graded;
use super::{replay, with_world};
use crate::exec::World;
use crate::job::{Cluster, Fact, Job, Settings};
use crate::machine::Image;
use crate::value::Place;

/// All that the searches of one verification share.
#[derive(Clone, Copy)]
pub struct Searcher<'a> {
    pub image: &'a Image<'a>,
    pub job: &'a Job,
    pub settings: &'a Settings,
    pub checker: &'a dyn Checker,
}

/// What one search, or several, came to.
#[derive(Default)]
pub struct Searched {
    pub findings: Vec<Confirmed>,
    pub coverage: Coverage,
    /// Why there may be an error that was not found.
    pub incompleteness: Option<String>,
    /// The first run that finished, if the job asks for it.
    pub sample: Option<Transcript>,
    /// The first run that aborted.
    pub aborted: Option<Transcript>,
    pub assumptions: BTreeSet<String>,
    pub inputs: BTreeSet<String>,
    pub reached: FxHashSet<Place>,
    pub used: BTreeSet<Fact>,
    output_is_read: bool,
}

/// A formula is broken once, wherever that shows.
fn is_same(a: &Finding, b: &Finding) -> bool {
    a.kind == b.kind && (a.kind == Kind::Ltl || a.identity() == b.identity())
}

impl Searched {
    pub fn has_error(&self) -> bool {
        self.findings.iter().any(|one| one.severity == Severity::Error)
    }

    /// Takes in a later search, whose findings are new.
    pub fn absorb(&mut self, later: Searched) {
        self.findings.extend(later.findings);
        self.coverage.exhausted &= later.coverage.exhausted;
        self.coverage.finished |= later.coverage.finished;
        self.coverage.aborted |= later.coverage.aborted;
        for note in later.coverage.notes {
            if !self.coverage.notes.contains(&note) {
                self.coverage.notes.push(note);
            }
        }
        self.incompleteness = self.incompleteness.take().or(later.incompleteness);
        self.sample = self.sample.take().or(later.sample);
        self.aborted = self.aborted.take().or(later.aborted);
        self.assumptions.extend(later.assumptions);
        self.inputs.extend(later.inputs);
        self.reached.extend(later.reached);
    }
}

impl Searcher<'_> {
    pub fn search(&self, cluster: Cluster) -> Searched {
        let Self { image, job, settings, checker } = *self;
        let mut world = World::new(job, settings);
        world.cluster = cluster;
        let world = RefCell::new(world);
        let (coverage, incompleteness, mut collector) = with_world(image, &world, |model| {
            let mut collector = Collector::new(image, &world, checker);
            (
                checker.check(model, &mut collector),
                model.incompleteness().map(str::to_owned),
                collector,
            )
        });
        let (sample, aborted) = (collector.sample.take(), collector.aborted.take());
        let (findings, unconfirmed) = collector.finish();
        let stopped = job.budget.stopped().filter(|_| !coverage.exhausted).map(str::to_owned);
        let World { assumptions, inputs, reached, used, output_is_read, .. } = world.into_inner();
        let incompleteness = stopped.or(incompleteness).or(unconfirmed);
        Searched {
            findings,
            coverage,
            incompleteness,
            sample,
            aborted,
            assumptions,
            inputs,
            reached,
            used,
            output_is_read,
        }
    }

    /// Searches a varied cluster. Only the findings that are not yet `known` are kept, and each
    /// says what it depends on.
    pub fn search_varied(&self, cluster: Cluster, known: &[Confirmed]) -> Searched {
        let mut searched = self.search(cluster);
        searched.findings.retain(|new| {
            !known.iter().any(|old| is_same(&graded(old.finding.clone(), cluster), &new.finding))
        });
        for confirmed in &mut searched.findings {
            self.narrow(confirmed, searched.output_is_read);
            for variation in confirmed.witness.cluster().variations() {
                let (fact, description) = (variation.fact().name(), variation.description());
                confirmed.finding.notes.push(format!(
                    "it depends on `{fact}`: here {description} (`--fixed {fact}` rules that out)"
                ));
            }
        }
        let facts: Vec<&str> = cluster.variations().map(|one| one.fact().name()).collect();
        if let Some(reason) = &mut searched.incompleteness {
            *reason += &format!(
                ", on a cluster where {cluster} (`--fixed {}` leaves that out)",
                facts.join(",")
            );
        }
        searched
    }

    /// Takes from a finding's cluster each variation without which it is still found.
    fn narrow(&self, confirmed: &mut Confirmed, output_is_read: bool) {
        let mut world = World::new(self.job, self.settings);
        world.output_is_read = output_is_read;
        for variation in confirmed.witness.cluster().variations() {
            let narrower = confirmed.witness.cluster().without(variation.fact());
            if narrower.is_fixed() {
                return;
            }
            let mut witness = confirmed.witness.clone();
            witness.set_cluster(narrower);
            let replay = replay::run(self.image, &world, &witness, Some(self.checker));
            let wanted = |finding: &Finding| is_same(finding, &confirmed.finding);
            if let Some(finding) = replay.findings.into_iter().find(wanted) {
                let severity = confirmed.severity;
                *confirmed = Confirmed { finding, severity, witness, run: replay.run };
            } else if confirmed.severity == Severity::Error && !self.job.keep_going {
                // Other moves may lead to it there. That is worth a search for the one error.
                let mut findings = self.search(narrower).findings.into_iter();
                if let Some(found) = findings.find(|found| wanted(&found.finding)) {
                    *confirmed = found;
                }
            }
        }
    }
}
