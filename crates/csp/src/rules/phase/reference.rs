//! One run through a phase, made of forced moves, in which the ranks take turns.

use crate::automata::automaton::Call;
use crate::rules::{Log, Model, State};
use crate::vocabulary::{Enabled, Interrupt, Move, Rank};

pub struct Reference {
    state: State,
    log: Log,
    rounds_left: usize,
    /// Whether it has come to a fault, or to a state without a forced move and with a blocked rank.
    stuck: bool,
}

impl Reference {
    pub fn new(start: &State, rounds: usize) -> Self {
        Self { state: start.clone(), log: Log::default(), rounds_left: rounds, stuck: false }
    }

    pub fn moves(&self) -> &[Move] {
        &self.log.moves
    }

    pub fn is_stuck(&self) -> bool {
        self.stuck
    }

    /// Lets each rank make one choice, and settles. Returns whether the run got any further.
    pub fn extend(&mut self, model: &mut Model<'_>) -> Result<bool, Interrupt> {
        let before = self.log.moves.len();
        if self.stuck || self.rounds_left == 0 || self.state.is_excluded() {
            return Ok(false);
        }
        self.rounds_left -= 1;
        model.automata.snapshots.note_choice();
        for rank in model.ranks() {
            if let Some(what) = self.state.default_move(model, rank)? {
                self.state.apply(model, what, &mut self.log)?;
            }
            if self.state.is_excluded() || self.has_failed() {
                return Ok(true);
            }
        }
        loop {
            self.state.settle(model, &mut self.log, &|_| false)?;
            if self.log.findings.is_empty() || self.has_failed() {
                break;
            }
        }
        let moved = self.log.moves.len() > before;
        let calls = || model.ranks().filter_map(|rank| self.state.call(model, rank));
        self.stuck |= !moved
            && calls().any(|call| call.site().is_some())
            && calls().all(|call| !matches!(call, Call::Decide) && !model.is_bounded(call));
        Ok(moved)
    }

    fn has_failed(&mut self) -> bool {
        self.stuck |= self.log.findings.drain(..).any(|finding| finding.fatal);
        self.stuck
    }
}

impl State {
    /// A forced move that concerns a rank. It is "not yet" only if there is no other, and never a
    /// branch on an input.
    pub(super) fn default_move(
        &self,
        model: &mut Model<'_>,
        rank: Rank,
    ) -> Result<Option<Move>, Interrupt> {
        let forced = |moves: Vec<Enabled>| moves.into_iter().find(|one| one.forced);
        if let Some(enabled) = forced(self.background_moves(model, rank)) {
            return Ok(Some(enabled.what));
        }
        match self.call(model, rank) {
            Some(Call::Decide) => return Ok(None),
            Some(call) if model.is_bounded(call) => return Ok(None),
            _ => {}
        }
        self.study_call(model, rank)?;
        Ok(forced(self.own_moves(model, rank)).map(|enabled| enabled.what))
    }
}
