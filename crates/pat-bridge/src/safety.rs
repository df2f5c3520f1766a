//! A depth-first search for deadlocks and faults, and for runs that can never end.

use csp::{
    Answer, Checker, Coverage, Enabled, Interrupt, Log, Model, Move, Observer, Retention,
    SearchEnd, State, Transfer,
};
use rustc_hash::FxHashMap;

use crate::reduce::{self, Reductions, Symmetry};
use crate::scout::scout;

/// The checker for everything but temporal properties.
#[derive(Clone, Copy, Debug, Default)]
pub struct Native {
    pub reductions: Reductions,
}

impl Checker for Native {
    fn check(&self, model: &mut Model<'_>, observer: &mut dyn Observer) -> Coverage {
        self.search(model, observer, usize::MAX, &|_| false).0
    }
}

impl Native {
    /// Searches a model, which may have grown before, up to so many states. The `visible` events
    /// are taken in every order. Also returns whether a run can come back to a state.
    pub(crate) fn search(
        &self,
        model: &mut Model<'_>,
        observer: &mut dyn Observer,
        most_states: usize,
        visible: &dyn Fn(&Transfer) -> bool,
    ) -> (Coverage, bool) {
        let mut search = Search {
            model,
            observer,
            reductions: self.reductions,
            is_large: false,
            symmetry: None,
            blurred: false,
            next_review: FIRST_REVIEW,
            next_scouting: FIRST_SCOUTING,
            most_states,
            visible,
            log: Log::default(),
            coverage: Coverage::default(),
            numbers: FxHashMap::default(),
            unclosed: Vec::new(),
            stack: Vec::new(),
            endless: false,
            cyclic: false,
        };
        let exhausted = search.run().is_ok();
        (Coverage { exhausted, ..search.coverage }, search.cyclic)
    }
}

/// All results start opaque after so many times the states at which symmetry is tried.
const BLURRING: usize = 16;
/// The states times ranks that are still searched once some behaviour could not be followed.
const EFFORT_AFTER_GAP: usize = 200_000;
/// How many values of an input are executed side by side, whatever the number of threads.
const CASES_AT_ONCE: usize = 16;
/// Assumptions are looked at after so many states, and then each time that they have doubled.
const FIRST_REVIEW: usize = 64;
/// The scout goes out after so many states, and then each time that they have doubled.
const FIRST_SCOUTING: usize = 1 << 13;
/// It may look at this share of the states that the search has seen.
const SCOUT_SHARE: usize = 16;

/// The number of a state whose strongly connected component has been searched to its end.
const CLOSED: u32 = u32::MAX;

/// A state on the current path.
struct Frame {
    /// Given up with the last branch, unless a cycle has been seen that may call for more.
    state: Option<State>,
    log: (usize, usize),
    /// The branches still to take, last first. A branch is one move, or a few that go together.
    branches: Vec<Vec<Move>>,
    /// How many have been taken.
    taken: usize,
    /// The moves that a reduction left out.
    spared: Vec<Move>,
    /// Its place in `unclosed`, and the lowest such place that it is known to reach.
    number: u32,
    lowest: u32,
    /// Whether a run is known to be able to leave its component, or to end in it.
    escapes: bool,
}

struct Search<'s, 'm> {
    model: &'s mut Model<'m>,
    observer: &'s mut dyn Observer,
    reductions: Reductions,
    /// Whether the search has run out of patience.
    is_large: bool,
    /// There once symmetry is being tried.
    symmetry: Option<Symmetry>,
    /// Whether the results of named receives and collectives start opaque too.
    blurred: bool,
    /// The number of states at which assumptions are next looked at.
    next_review: usize,
    /// The number of states at which the scout next goes out.
    next_scouting: usize,
    most_states: usize,
    visible: &'s dyn Fn(&Transfer) -> bool,
    log: Log,
    coverage: Coverage,
    /// By digest, for every state seen.
    numbers: FxHashMap<u128, u32>,
    /// Tarjan's stack: the digests of the states whose component is not closed.
    unclosed: Vec<u128>,
    stack: Vec<Frame>,
    /// Whether some state has no way to an end.
    endless: bool,
    cyclic: bool,
}

impl Search<'_, '_> {
    fn run(&mut self) -> Result<(), SearchEnd> {
        // Up to the first choice there is one run, and nothing need be kept of it.
        let mut root = State::initial(self.model, &mut self.log)?;
        if self.model.retention() == Retention::Nothing {
            self.settle(&mut root)?;
        }
        self.log.report(self.observer)?;
        self.reductions.prepare(self.model);
        let start = self.log.mark();
        loop {
            let result = self.pass(&root);
            let stale = self.model.outgrew_answers();
            match result {
                Ok(true) if !stale => break,
                Ok(_) | Err(SearchEnd::Interrupted(Interrupt::Restart)) => self.log.rewind(start),
                Err(end) => return Err(end),
            }
        }
        if self.endless {
            self.model
                .note_gap("some runs never end: the ranks go round a cycle that has no way out");
        }
        Ok(())
    }

    fn settle(&mut self, state: &mut State) -> Result<(), SearchEnd> {
        state.settle_reporting(self.model, &mut self.log, self.observer, self.visible)
    }

    /// Returns whether the pass came to its end, and the symmetry that it assumed holds.
    fn pass(&mut self, root: &State) -> Result<bool, SearchEnd> {
        self.numbers.clear();
        self.unclosed.clear();
        self.stack.clear();
        (self.endless, self.cyclic) = (false, false);
        self.symmetry.iter_mut().for_each(Symmetry::reset);
        let (start, mut state) = (self.log.mark(), root.clone());
        self.settle(&mut state)?;
        self.visit(state)?;
        while !self.stack.is_empty() {
            if self.change_tactics(root, start)? {
                return Ok(false);
            }
            self.advance()?;
        }
        Ok(self.symmetry_holds()?)
    }

    fn symmetry_holds(&mut self) -> Result<bool, Interrupt> {
        self.symmetry.as_mut().map_or(Ok(true), |symmetry| symmetry.prove(self.model))
    }

    /// Brings in what pays only in a large search. Returns whether the pass has to start again.
    fn change_tactics(&mut self, root: &State, start: (usize, usize)) -> Result<bool, SearchEnd> {
        // A long run is no large search, so only the states that have been left count.
        let (states, reductions) = (self.numbers.len() - self.stack.len(), self.reductions);
        // Whoever records what runs do wants to see each of them as it is.
        let free = self.model.usage().is_none() && reductions.merging;
        if free && !self.is_large && states > reductions.patience {
            self.is_large = true;
            self.symmetry = reductions.symmetry.then(Symmetry::default);
            if reductions.outlooks {
                self.model.enable_outlooks();
            }
            return Ok(true);
        } else if free
            && reductions.opacity
            && !self.blurred
            && states > BLURRING * reductions.patience
        {
            self.blurred = true;
            self.model.try_all_opaque();
            return Ok(true);
        } else if self.model.gap().is_some() {
            // Nothing can be proved any more, so a violation is worth only so much more searching.
            self.most_states = self
                .most_states
                .min(self.numbers.len() + EFFORT_AFTER_GAP / self.model.ranks().len());
        }
        // An assumption that has already failed need not wait for the end of a long pass.
        if states >= self.next_review {
            self.next_review *= 2;
            if self.model.outgrew_answers_so_far() || !self.symmetry_holds()? {
                return Ok(true);
            }
        }
        if states >= self.next_scouting {
            self.next_scouting *= 2;
            let mut log = self.log.clone();
            log.rewind(start);
            scout((root, log), self.model, self.observer, reductions, states / SCOUT_SHARE)?;
        }
        Ok(false)
    }

    /// Takes the next branch of the latest state, or leaves that state.
    fn advance(&mut self) -> Result<(), SearchEnd> {
        let Some(frame) = self.stack.last_mut() else { return Ok(()) };
        let Some(branch) = frame.branches.pop() else {
            self.retreat();
            return Ok(());
        };
        let last = frame.branches.is_empty() && frame.spared.is_empty();
        let state = if last { frame.state.take() } else { frame.state.clone() };
        let mut state = state.expect("a frame with branches has its state");
        self.log.rewind(frame.log);
        // Once a first value of an input has shown no fault, the next ones run side by side.
        if frame.taken % CASES_AT_ONCE == 1
            && !frame.branches.is_empty()
            && let Some(node) = state.node(branch[0].rank())
        {
            let value = |branch: &Vec<Move>| match branch[..] {
                [Move::Return { rank, answer: Answer::Value(value) }]
                    if state.node(rank) == Some(node) =>
                {
                    Some(value)
                }
                _ => None,
            };
            let cases =
                [&branch].into_iter().chain(frame.branches.iter().rev()).take(CASES_AT_ONCE);
            self.model.prepare_cases(node, cases.map_while(value))?;
        }
        frame.taken += 1;
        for what in branch {
            state.apply(self.model, what, &mut self.log)?;
        }
        self.settle(&mut state)?;
        self.visit(state)
    }

    fn visit(&mut self, state: State) -> Result<(), SearchEnd> {
        let (digest, number) = (state.digest(), self.unclosed.len() as u32);
        if let Some(&seen) = self.numbers.get(&digest) {
            self.revisit(seen);
            return Ok(());
        }
        if self.numbers.len() >= self.most_states {
            return Err(SearchEnd::Satisfied);
        }
        self.numbers.insert(digest, number);
        self.unclosed.push(digest);
        self.model.budget().count_state();
        let moves = state.moves(self.model)?;
        let ends = !moves.first().is_some_and(|enabled: &Enabled| enabled.forced);
        if ends {
            self.coverage.conclude(&state, self.model, &mut self.log, self.observer)?;
        }
        let mut branches =
            reduce::branches(&state, self.model, &moves, self.reductions, self.visible)?;
        if let Some(symmetry) = &mut self.symmetry {
            symmetry.thin(&state, self.model, &mut branches);
        }
        let (spared, log) = (reduce::spared(&moves, &branches), self.log.mark());
        branches.reverse();
        self.stack.push(Frame {
            state: Some(state),
            log,
            branches,
            taken: 0,
            spared,
            number,
            lowest: number,
            escapes: ends,
        });
        Ok(())
    }

    fn revisit(&mut self, number: u32) {
        let Some(frame) = self.stack.last_mut() else { return };
        if number == CLOSED {
            frame.escapes = true;
        } else {
            self.cyclic = true;
            frame.lowest = frame.lowest.min(number);
            // Round a cycle, a reduction could put a move off for ever.
            frame.branches.extend(frame.spared.drain(..).map(|what| vec![what]));
        }
    }

    fn retreat(&mut self) {
        let Some(frame) = self.stack.pop() else { return };
        let closes = frame.lowest == frame.number;
        if closes {
            self.endless |= !frame.escapes;
            for digest in self.unclosed.drain(frame.number as usize..) {
                self.numbers.insert(digest, CLOSED);
            }
        }
        if let Some(parent) = self.stack.last_mut() {
            parent.escapes |= closes || frame.escapes;
            parent.lowest = parent.lowest.min(frame.lowest);
        }
    }
}
