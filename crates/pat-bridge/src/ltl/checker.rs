//! Checks a temporal property beside everything else.
//!
//! Two searches share one model: [`Native`]'s, and that of the product. Either can be far longer
//! than the other, so they take turns with a growing limit until one is done.

use std::ops::ControlFlow;

use csp::{Checker, Coverage, Event, Finding, Kind, Log, Model, Observer};

use super::buchi::MOST_TRANSITIONS;
use super::explain::{headline, violation};
use super::formula::{Atom, Property};
use super::product::{self, Options, Outcome};
use crate::{Native, Reductions};

/// The states that the product search may visit before any rank has to run to its end.
const FIRST_GLANCE: usize = 256;

/// The limit on states in the first turn, and the factor by which it grows.
const FIRST_TURN: usize = 4096;
const GROWTH: usize = 8;

/// The checker for a property, and for all that [`Native`] finds.
#[derive(Clone, Copy, Debug)]
pub struct Temporal<'p> {
    pub property: &'p Property,
    pub reductions: Reductions,
}

/// Passes findings on, and remembers what bears on the searches.
struct Relay<'o> {
    observer: &'o mut dyn Observer,
    deadlock: bool,
    satisfied: bool,
}

impl Observer for Relay<'_> {
    fn finished(&mut self, run: &Log) {
        self.observer.finished(run);
    }

    fn found(&mut self, finding: Finding, run: &Log) -> ControlFlow<()> {
        self.deadlock |= finding.kind == Kind::Deadlock;
        let flow = self.observer.found(finding, run);
        self.satisfied |= flow.is_break();
        flow
    }
}

struct Deaf;

impl Observer for Deaf {
    fn found(&mut self, _: Finding, _: &Log) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl Temporal<'_> {
    /// A note on each atom that no run makes true. Unless every run has been `seen`, a short search
    /// has to show that.
    fn misspelt(&self, model: &mut Model<'_>, seen: bool) -> Vec<String> {
        let unseen = |model: &Model<'_>| -> Vec<&Atom> {
            let events = || model.usage().into_iter().flat_map(|usage| &usage.transfers);
            self.property.atoms().filter(|atom| !events().any(|event| atom.holds(event))).collect()
        };
        let native = Native { reductions: self.reductions };
        // With a state at each match, the limit also ends a search of ranks that talk for ever.
        let seen = seen
            || !unseen(model).is_empty()
                && native
                    .search(model, &mut Deaf, FIRST_GLANCE, &|event| event.matched)
                    .0
                    .exhausted;
        let atoms = if seen && model.gap().is_none() { unseen(model) } else { Vec::new() };
        let note = |atom| format!("no run makes `{atom}` true: check its ranks and its tag");
        atoms.into_iter().map(note).collect()
    }

    /// Acts on an outcome, and returns whether it settles the matter of the property.
    fn conclude(&self, outcome: Outcome, model: &mut Model<'_>, relay: &mut Relay<'_>) -> bool {
        let property = self.property;
        note_gap(&outcome, model, property);
        if let Outcome::Fails { run, .. } = &outcome {
            // The relay remembers the answer.
            let _ = relay.found(headline(property), run);
        }
        !matches!(outcome, Outcome::Unfinished | Outcome::Interrupted(_))
    }
}

fn note_gap(outcome: &Outcome, model: &mut Model<'_>, property: &Property) {
    match outcome {
        Outcome::Cycle => model.note_gap(format!(
            "`{property}` holds on every run that ends, but may fail on one that goes round a cycle \
             for ever, and such a run cannot be replayed"
        )),
        Outcome::TooLarge => model.note_gap(format!(
            "the formula's automaton is over the limit of {MOST_TRANSITIONS} transitions from one \
             state; check its parts one by one"
        )),
        _ => {}
    }
}

impl Checker for Temporal<'_> {
    fn check(&self, model: &mut Model<'_>, observer: &mut dyn Observer) -> Coverage {
        let (property, reductions) = (self.property, self.reductions);
        reductions.prepare(model);
        model.record_usage();
        let mut relay = Relay { observer, deadlock: false, satisfied: false };
        let mut options = Options { reductions, waits_return: false, most_states: FIRST_GLANCE };
        let mut decided = match product::search(model, property, options) {
            // A deadlock may be why the run ends early, and would be the better thing to report.
            Outcome::Fails { whatever_follows: false, .. } => false,
            outcome => self.conclude(outcome, model, &mut relay),
        };
        let (mut coverage, mut searched) = (Coverage::default(), false);
        let mut limit = FIRST_TURN;
        let wanted =
            |relay: &Relay<'_>, model: &Model<'_>| !relay.satisfied && model.check_budget().is_ok();
        while !(searched && decided) && wanted(&relay, model) {
            if !searched {
                let most_states = if decided { usize::MAX } else { limit };
                (coverage, _) =
                    Native { reductions }.search(model, &mut relay, most_states, &|_| false);
                searched = coverage.exhausted || decided;
            }
            if !decided && wanted(&relay, model) {
                let ends_well = coverage.exhausted && !relay.deadlock && !coverage.aborted;
                options.waits_return = ends_well && reductions.source_sets;
                options.most_states = if searched { usize::MAX } else { limit };
                let outcome = product::search(model, property, options);
                decided = self.conclude(outcome, model, &mut relay);
            }
            limit = limit.saturating_mul(GROWTH);
        }
        coverage.notes.extend(self.misspelt(model, coverage.exhausted));
        if coverage.aborted {
            let note =
                "for the property, the other ranks go on as far as they can after one aborts";
            coverage.notes.push(note.to_owned());
        }
        coverage.exhausted &= decided && !relay.satisfied;
        coverage
    }

    fn judge(&self, events: &[Event], over: bool) -> Option<Finding> {
        violation(self.property, events, over)
    }
}

/// Whether the property holds on a model that has been grown, unless that then has a gap.
pub(crate) fn holds(model: &mut Model<'_>, property: &Property) -> bool {
    let reductions = Reductions::default();
    let options = Options { reductions, waits_return: false, most_states: usize::MAX };
    let outcome = product::search(model, property, options);
    note_gap(&outcome, model, property);
    matches!(outcome, Outcome::Holds)
}
