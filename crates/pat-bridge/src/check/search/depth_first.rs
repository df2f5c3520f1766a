//! The exhaustive search. Tarjan's algorithm finds the cycles of states as it goes.

use csp::{Answer, Interrupt, Move, SearchEnd, State};
use rustc_hash::FxHashMap;

use super::space::may_end;
use super::{Space, Status, Strategy};
use crate::check::reduce::{self, Symmetry};

/// The number of a state whose strongly connected component has been searched to its end.
const CLOSED: u32 = u32::MAX;

/// A state on the current path.
struct Frame {
    /// Given up with the last branch, unless a cycle may call for the deferred moves.
    state: Option<State>,
    log: (usize, usize),
    /// The branches still to take, last first. A branch is one move, or a few that go together.
    branches: Vec<Vec<Move>>,
    /// How many have been taken.
    taken: usize,
    /// The moves that a reduction left out.
    deferred: Vec<Move>,
    /// Its place in `unclosed`, and the lowest such place that it is known to reach.
    number: u32,
    lowest: u32,
    /// Whether a run is known to be able to leave its component, or to end in it.
    escapes: bool,
}

pub struct DepthFirst<'s> {
    /// There while symmetry is assumed.
    pub symmetry: Option<&'s mut Symmetry>,
    /// The search ends when it would need more states than this.
    pub most_states: usize,
    /// By digest, for every state seen.
    numbers: FxHashMap<u128, u32>,
    /// Tarjan's stack: the digests of the states whose component is not closed.
    unclosed: Vec<u128>,
    stack: Vec<Frame>,
    /// Whether some state has no way to an end.
    pub endless: bool,
    /// Whether some run comes back to a state.
    pub cyclic: bool,
}

impl Strategy for DepthFirst<'_> {
    fn step(&mut self, space: &mut Space<'_, '_>) -> Result<Status, SearchEnd> {
        if self.numbers.is_empty() {
            let root = space.take(space.root.0.clone(), space.root.1, &[])?;
            self.visit(space, root)?;
        } else {
            self.advance(space)?;
        }
        Ok(if self.stack.is_empty() { Status::Done } else { Status::Running })
    }
}

impl<'s> DepthFirst<'s> {
    pub fn new(symmetry: Option<&'s mut Symmetry>, most_states: usize) -> Self {
        Self {
            symmetry,
            most_states,
            numbers: FxHashMap::default(),
            unclosed: Vec::new(),
            stack: Vec::new(),
            endless: false,
            cyclic: false,
        }
    }

    pub fn states_seen(&self) -> usize {
        self.numbers.len()
    }

    /// Those that are not on the current path. A long run alone is no large search.
    pub fn states_left(&self) -> usize {
        self.numbers.len() - self.stack.len()
    }

    /// Takes the next branch of the latest state, or leaves that state.
    fn advance(&mut self, space: &mut Space<'_, '_>) -> Result<(), SearchEnd> {
        let Some(frame) = self.stack.last_mut() else { return Ok(()) };
        let Some(branch) = frame.branches.pop() else {
            self.retreat();
            return Ok(());
        };
        let last = frame.branches.is_empty() && frame.deferred.is_empty();
        let state = if last { frame.state.take() } else { frame.state.clone() };
        let state = state.expect("a frame with branches has its state");
        // Once a first value of an input has shown no fault, the next ones run side by side.
        if frame.taken % space.tuning.cases_at_once.max(1) == 1 && !frame.branches.is_empty() {
            prepare_cases(space, &state, &branch, &frame.branches)?;
        }
        frame.taken += 1;
        let state = space.take(state, frame.log, &branch)?;
        self.visit(space, state)
    }

    fn visit(&mut self, space: &mut Space<'_, '_>, state: State) -> Result<(), SearchEnd> {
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
        space.model.budget().count_state();

        let moves = space.moves(&state)?;
        let mut branches = space.branches(&state, &moves)?;
        if let Some(symmetry) = &mut self.symmetry {
            symmetry.thin(&state, space.model, &mut branches);
        }
        let deferred = reduce::deferred(&moves, &branches);
        branches.reverse();
        self.stack.push(Frame {
            state: Some(state),
            log: space.log.mark(),
            branches,
            taken: 0,
            deferred,
            number,
            lowest: number,
            escapes: may_end(&moves),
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
            // The cycle proviso: round a cycle, a reduction could defer a move for ever.
            frame.branches.extend(frame.deferred.drain(..).map(|what| vec![what]));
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

/// If `next` gives an input a value, executes it beside the `later` values of the same input.
fn prepare_cases(
    space: &mut Space<'_, '_>,
    state: &State,
    next: &Vec<Move>,
    later: &[Vec<Move>],
) -> Result<(), Interrupt> {
    let Some(node) = state.node(next[0].rank()) else { return Ok(()) };
    let value = |branch: &Vec<Move>| match branch[..] {
        [Move::Return { rank, answer: Answer::Value(value) }] if state.node(rank) == Some(node) => {
            Some(value)
        }
        _ => None,
    };
    let cases = [next].into_iter().chain(later.iter().rev()).take(space.tuning.cases_at_once);
    space.model.prepare_cases(node, cases.map_while(value))
}
