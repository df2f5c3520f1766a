//! The fair cycles within a strongly connected component of states.
//!
//! The reductions keep them. Each only moves to the front a move that a fair run is bound to make,
//! and the cycle proviso lets no move be deferred for ever. Whether a run is fair depends on which
//! messages and requests it leaves for ever, which such a reordering does not change.

use std::collections::BTreeSet;
use std::hash::Hash;

use csp::{Basis, Duties, Duty, Interrupt, Log, Model, Move, State};

use super::components::Transition;
use super::lasso::Lasso;
use super::streett::{Edge, Ways, fair_cycle};

/// What a transition needs and brings besides fairness.
pub struct Acceptance<A> {
    pub due: Vec<A>,
    pub done: Vec<A>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal<A> {
    Fairness(Duty),
    Acceptance(A),
}

pub struct Component<'c, L> {
    /// State 0, and the log that leads there.
    root: (&'c State, &'c Log),
    transitions: &'c [Transition<L>],
    /// For each transition.
    duties: Vec<Duties>,
}

impl<'c, L> Component<'c, L> {
    /// Makes each transition again, to learn what falls due on it. A duty on the `waived` basis need
    /// not be done.
    pub fn new(
        root: (&'c State, &'c Log),
        transitions: &'c [Transition<L>],
        waived: Option<Basis>,
        model: &mut Model<'_>,
    ) -> Result<Self, Interrupt> {
        let states = 1 + transitions.iter().map(|one| one.from as usize).max().unwrap_or(0);
        let (mut leaving, mut seen) = (vec![Vec::new(); states], vec![false; states]);
        transitions
            .iter()
            .enumerate()
            .for_each(|(index, one)| leaving[one.from as usize].push(index));
        let (mut duties, mut log) = (vec![Duties::default(); transitions.len()], Log::default());
        let mut waiting = vec![(0, root.0.clone())];
        seen[0] = true;
        while let Some((number, state)) = waiting.pop() {
            model.check_budget()?;
            let mut due = Duties::default();
            state.note_due(model, &mut due);
            for &index in &leaving[number] {
                let (Transition { to, moves, .. }, mut next) = (&transitions[index], state.clone());
                duties[index] = due.clone();
                moves.iter().try_for_each(|what| {
                    next.apply_noting(model, *what, &mut log, &mut duties[index])
                })?;
                waived.into_iter().for_each(|basis| duties[index].waive(basis));
                log.rewind((0, 0));
                if !std::mem::replace(&mut seen[*to as usize], true) {
                    waiting.push((*to as usize, next));
                }
            }
        }
        Ok(Self { root, transitions, duties })
    }

    /// A fair run round transitions for which `acceptance` gives something, and which meets that too.
    /// If there is none, the model learns what that rests on.
    pub fn lasso<A: Copy + Eq + Hash>(
        &self,
        model: &mut Model<'_>,
        acceptance: impl Fn(&L) -> Option<Acceptance<A>>,
    ) -> Result<Option<Lasso>, Interrupt> {
        let extras: Vec<_> = self.transitions.iter().map(|one| acceptance(&one.label)).collect();
        let among: Vec<usize> =
            (0..extras.len()).filter(|index| extras[*index].is_some()).collect();
        let edges = |counts: &dyn Fn(Basis) -> bool| -> Vec<Edge<Goal<A>>> {
            let all = self.transitions.iter().zip(&self.duties).zip(&extras);
            all.map(|((&Transition { from, to, .. }, duties), extra)| {
                let due = duties
                    .due()
                    .iter()
                    .filter(|(_, basis)| counts(*basis))
                    .map(|(duty, _)| Goal::Fairness(*duty));
                let done = duties.done().iter().copied().map(Goal::Fairness);
                let due = due.chain(
                    extra.iter().flat_map(|extra| &extra.due).copied().map(Goal::Acceptance),
                );
                let done = done.chain(
                    extra.iter().flat_map(|extra| &extra.done).copied().map(Goal::Acceptance),
                );
                Edge { from, to, due: due.collect(), done: done.collect() }
            })
            .collect()
        };
        let exists =
            |counts: &dyn Fn(Basis) -> bool| fair_cycle(&edges(counts), among.clone()).is_some();
        if !exists(&|basis| basis == Basis::Standard) {
            return Ok(None);
        }
        let all = edges(&|_| true);
        if let Some(cycle) = fair_cycle(&all, among.clone()) {
            return self.run_round(model, &all, &cycle).map(Some);
        } else if exists(&|basis| basis != Basis::Withheld) {
            let polls = model
                .bounded_polls()
                .map(|site| format!("`{}` at {}", site.function, site.location));
            model.note_incompleteness(format!(
                "some ranks may go round a cycle for ever while another polls in a loop that never \
                 repeats a state ({}); take the counter or the clock out of that loop",
                polls.collect::<Vec<_>>().join(", ")
            ));
        }
        let bases: BTreeSet<Basis> =
            self.duties.iter().flat_map(Duties::due).map(|(_, basis)| *basis).collect();
        bases
            .into_iter()
            .filter_map(Basis::assumption)
            .for_each(|assumption| model.note_assumption(assumption));
        Ok(None)
    }

    /// The run to a cycle and once round it.
    fn run_round<D>(
        &self,
        model: &mut Model<'_>,
        edges: &[Edge<D>],
        cycle: &[usize],
    ) -> Result<Lasso, Interrupt> {
        let moves = |walk: &[usize]| -> Vec<Move> {
            walk.iter().flat_map(|edge| &self.transitions[*edge].moves).copied().collect()
        };
        let (home, all) = (edges[cycle[0]].from, (0..edges.len()).collect::<Vec<_>>());
        let stem = if home == 0 {
            Vec::new()
        } else {
            Ways::new(edges, &all).shortest(0, |edge| edge.to == home)
        };
        let (mut state, mut run) = (self.root.0.clone(), self.root.1.clone());
        moves(&stem).into_iter().try_for_each(|what| state.apply(model, what, &mut run))?;

        let loop_start = run.moves.len();
        run.events = Some(Vec::new());
        moves(cycle).into_iter().try_for_each(|what| state.apply(model, what, &mut run))?;
        run.findings.clear();
        Ok(Lasso { run, loop_start, loop_event: 0, state })
    }
}
