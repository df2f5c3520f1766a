//! Grows a model until no reachable edge is open.

use std::ops::ControlFlow;

use csp::{Finding, Kind, Log, Model, Observer};

use super::automaton::Automaton;
use super::{Refusal, limits};
use crate::check::{Safety, Tuning};

pub struct Grown {
    /// By rank.
    pub automata: Vec<Automaton>,
    pub deadlocks: bool,
    /// Whether some run can return to a state.
    pub cyclic: bool,
}

#[derive(Default)]
pub struct Faults {
    deadlocks: bool,
    /// A fault of a match or a collective that stops a rank, where its automaton would go on.
    halting: Option<Finding>,
    /// A hang that goes round a cycle, which no assertion of the export would show.
    endless: Option<Finding>,
}

impl Observer for Faults {
    fn found_cycle(&mut self, finding: Finding, _: &Log, _: usize) -> ControlFlow<()> {
        self.endless.get_or_insert(finding);
        ControlFlow::Continue(())
    }
    fn found(&mut self, finding: Finding, _: &Log) -> ControlFlow<()> {
        self.deadlocks |= finding.kind == Kind::Deadlock;
        let kinds = [Kind::Truncation, Kind::TypeMismatch, Kind::CollectiveMismatch];
        if finding.fatal && kinds.contains(&finding.kind) {
            self.halting = Some(finding);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

impl Grown {
    pub fn whole(model: &mut Model<'_>) -> Result<Grown, Refusal> {
        Tuning::default().prepare(model);
        model.record_usage();
        let mut faults = Faults::default();
        let cyclic = Safety::default().search(model, &mut faults, usize::MAX, &|_| false).cyclic;
        if let Some(Finding { kind, message, .. }) = faults.halting {
            return Err(Refusal(format!("a run ends in an error[{}]: {message}", kind.name())));
        }
        if let Some(Finding { message, .. }) = faults.endless {
            return Err(Refusal(format!("some runs never end: {message}")));
        }
        let first_edges = model.start().unwrap_or_default();
        Refusal::unless_whole(model)?;

        let automaton = |(rank, first)| Automaton::new(model, rank, first);
        let automata: Vec<Automaton> = model.ranks().zip(first_edges).map(automaton).collect();
        automata.iter().try_for_each(limits::check_calls)?;
        limits::check_polls(model)?;
        Ok(Grown { automata, deadlocks: faults.deadlocks, cyclic })
    }
}
