//! A depth-first search of the product of the model and the automaton of the negated formula.
//!
//! A run may stop in any state without a forced move, since a library may decline to buffer for
//! ever, and it then idles. A reduction only ever moves an invisible move to the front of a run,
//! which leaves the visible events in their order. Accepting cycles are found by merging strongly
//! connected components as they close (Couvreur's algorithm).

use std::rc::Rc;

use csp::automaton::Call;
use csp::{
    Answer, Conclusion, Enabled, Interrupt, Log, Model, Move, Scope, State, Transfer, digest, drive,
};
use rustc_hash::FxHashMap;

use super::buchi::{Buchi, Obligation, StateId, TooLarge};
use super::formula::Property;
use crate::check::reduce;
use crate::check::search::may_end;
use crate::check::tuning::Tuning;

/// What a search comes to.
pub enum Outcome {
    Holds,
    /// This run breaks the property: whatever follows, or else by ending where it does.
    Fails {
        run: Log,
        whatever_follows: bool,
    },
    /// Only a run that never ends can break it.
    Cycle,
    TooLarge,
    /// The search met its limit on states.
    Unfinished,
    Interrupted,
}

impl From<Interrupt> for Outcome {
    fn from(_: Interrupt) -> Self {
        Outcome::Interrupted
    }
}

impl From<TooLarge> for Outcome {
    fn from(_: TooLarge) -> Self {
        Outcome::TooLarge
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    pub tuning: Tuning,
    /// Whether no run deadlocks or aborts. Every wait that may return then does return sooner or
    /// later, so buffering at once loses no order of events.
    pub waits_return: bool,
    pub most_states: usize,
}

/// The eventualities that every edge of some set puts off. `None` is all of them.
type Postponed = Option<Rc<[Obligation]>>;

fn common(a: Postponed, b: Postponed) -> Postponed {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.iter().filter(|o| b.contains(o)).copied().collect()),
        (a, b) => a.or(b),
    }
}

/// An edge of the product.
struct Branch {
    moves: Vec<Move>,
    target: StateId,
    postponed: Postponed,
}

/// A state on the current path.
struct Frame {
    state: State,
    claim: StateId,
    log: (usize, usize),
    number: usize,
    /// Last first.
    branches: Vec<Branch>,
    /// The moves that a reduction left out.
    deferred: Vec<Move>,
}

/// A strongly connected component that may still grow.
struct Component {
    /// The number of its first state.
    root: usize,
    entry: Postponed,
    within: Postponed,
}

/// The number of a state whose component is complete.
const CLOSED: usize = usize::MAX;

struct Search<'s, 'm> {
    model: &'s mut Model<'m>,
    automaton: Buchi<'s>,
    visible: &'s dyn Fn(&Transfer) -> bool,
    options: Options,
    log: Log,
    numbers: FxHashMap<u128, usize>,
    /// By number, the digests of the states in `components`.
    unclosed: Vec<u128>,
    components: Vec<Component>,
    stack: Vec<Frame>,
    accepting_cycle: bool,
}

/// Looks for a run that breaks the property, in a model that retains what it grows.
pub fn search(model: &mut Model<'_>, property: &Property, options: Options) -> Outcome {
    let visible = property.visibility();
    let result = drive(model, Scope::Search, |model| {
        let mut search = Search {
            model,
            automaton: Buchi::refuting(property),
            visible: &visible,
            options,
            log: Log::default(),
            numbers: FxHashMap::default(),
            unclosed: Vec::new(),
            components: Vec::new(),
            stack: Vec::new(),
            accepting_cycle: false,
        };
        search.run()?;
        Ok(if search.accepting_cycle { Outcome::Cycle } else { Outcome::Holds })
    });
    result.unwrap_or_else(|early| early)
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<(), Outcome> {
        let root = State::initial(self.model, &mut self.log)?;
        self.visit(root, Buchi::INITIAL, None)?;
        while let Some(frame) = self.stack.last_mut() {
            let Some(branch) = frame.branches.pop() else {
                self.retreat();
                continue;
            };
            let mut state = frame.state.clone();
            self.log.rewind(frame.log);
            for what in branch.moves {
                state.apply(self.model, what, &mut self.log)?;
            }
            self.visit(state, branch.target, branch.postponed)?;
        }
        Ok(())
    }

    fn fails(&mut self, whatever_follows: bool) -> Outcome {
        self.log.findings.clear();
        Outcome::Fails { run: std::mem::take(&mut self.log), whatever_follows }
    }

    fn visit(&mut self, mut state: State, claim: StateId, entry: Postponed) -> Result<(), Outcome> {
        if self.automaton.accepts_everything(claim) {
            return Err(self.fails(true));
        }
        self.model.check_budget()?;
        state.settle_quietly(self.model, &mut self.log, self.visible)?;
        let (key, number) = (digest(&(state.digest(), claim)), self.unclosed.len());
        match self.numbers.get(&key) {
            Some(&CLOSED) => return Ok(()),
            Some(&seen) => return self.close_cycle(seen, entry),
            None if self.numbers.len() >= self.options.most_states => {
                return Err(Outcome::Unfinished);
            }
            None => self.model.budget().count_state(),
        }
        self.numbers.insert(key, number);
        self.unclosed.push(key);
        self.components.push(Component { root: number, entry, within: None });
        let moves = state.moves(self.model)?;
        let may_stop = may_end(&moves);
        if may_stop
            && self.automaton.accepts_idling(claim)
            && state.conclusion(self.model) != Conclusion::CutShort
        {
            return Err(self.fails(false));
        }
        let chosen = self.choose(&state, &moves, may_stop)?;
        let deferred = reduce::deferred(&moves, &chosen);
        let branches = self.branches(&state, claim, chosen)?;
        self.stack.push(Frame { state, claim, log: self.log.mark(), number, branches, deferred });
        Ok(())
    }

    fn choose(
        &mut self,
        state: &State,
        moves: &[Enabled],
        may_stop: bool,
    ) -> Result<Vec<Vec<Move>>, Interrupt> {
        // With cancellation or a lock, it matters when a wait returns.
        if self.options.waits_return && !self.model.semantics().cancels && !state.has_windows() {
            let buffers = |enabled: &&Enabled| {
                matches!(enabled.what, Move::Return { answer: Answer::All, .. })
                    && !state.call(self.model, enabled.what.rank()).is_some_and(Call::polls)
            };
            if let Some(enabled) = moves.iter().find(buffers) {
                return Ok(vec![vec![enabled.what]]);
            }
        }
        // Where the run may stop, no move is bound to come, so none can be moved to the front.
        let tuning = if may_stop { Tuning::unreduced() } else { self.options.tuning };
        reduce::branches(state, self.model, moves, &tuning, self.visible)
    }

    /// Pairs the moves with the automaton's transitions. Those that change its state come last,
    /// to be taken first, since a violation lies that way.
    fn branches(
        &mut self,
        state: &State,
        claim: StateId,
        chosen: Vec<Vec<Move>>,
    ) -> Result<Vec<Branch>, TooLarge> {
        let mut branches = Vec::with_capacity(chosen.len());
        // A cycle without events is a run that idles.
        let silent: Postponed = self.automaton.accepts_idling(claim).then(Rc::default);
        for moves in chosen.into_iter().rev() {
            let event = state.transfer(self.model, moves[0]).filter(|event| (self.visible)(event));
            let Some(event) = event else {
                branches.push(Branch { moves, target: claim, postponed: silent.clone() });
                continue;
            };
            self.model.note_transfer(event);
            for transition in self.automaton.step(claim, event)?.iter().rev() {
                let (target, postponed) = (transition.target, Some(transition.postponed.clone()));
                branches.push(Branch { moves: moves.clone(), target, postponed });
            }
        }
        branches.sort_by_key(|b| (self.automaton.accepts_everything(b.target), b.target != claim));
        Ok(branches)
    }

    /// Takes note of an edge from the current state to one whose component is not complete.
    fn close_cycle(&mut self, seen: usize, mut postponed: Postponed) -> Result<(), Outcome> {
        while let Some(merged) = self.components.pop_if(|component| component.root > seen) {
            postponed = common(postponed, common(merged.entry, merged.within));
        }
        if let Some(component) = self.components.last_mut() {
            component.within = common(component.within.take(), postponed);
            self.accepting_cycle |= component.within.as_ref().is_some_and(|all| all.is_empty());
        }
        // The cycle proviso: round a cycle, a reduction could defer a move for ever.
        if let Some(mut frame) = self.stack.pop() {
            let deferred = frame.deferred.drain(..).map(|what| vec![what]).collect();
            frame.branches.extend(self.branches(&frame.state, frame.claim, deferred)?);
            self.stack.push(frame);
        }
        Ok(())
    }

    fn retreat(&mut self) {
        let Some(frame) = self.stack.pop() else { return };
        if self.components.pop_if(|component| component.root == frame.number).is_some() {
            self.numbers.extend(self.unclosed.drain(frame.number..).map(|key| (key, CLOSED)));
        }
    }
}
