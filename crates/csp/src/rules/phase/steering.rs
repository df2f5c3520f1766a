//! Making a real run in which one rank chooses as it did in its exploration.
//!
//! The other ranks move only while its next choice is not open yet. This may fail, and proves nothing.

use std::sync::Arc;

use super::PhaseBounds;
use super::local::Choice;
use crate::automata::automaton::{Call, Until};
use crate::rules::{Log, Model, State};
use crate::vocabulary::{Answer, Interrupt, Move, Rank, Slot};

impl State {
    /// The moves of a run that makes as many of the choices as it can, up to its first finding.
    pub(super) fn steer(
        &self,
        model: &mut Model<'_>,
        rank: Rank,
        way: &[Choice],
        bounds: &PhaseBounds,
    ) -> Result<Vec<Move>, Interrupt> {
        let (mut state, mut log) = (self.clone(), Log::default());
        let mut way = way.iter().peekable();
        for _ in 0..bounds.most_rounds {
            let Some(choice) = way.peek() else { break };
            let next = match state.next_step(rank) {
                Some(_) => Some(Move::Step { rank }),
                None => state.move_for(model, rank, choice).inspect(|_| _ = way.next()),
            };
            let before = log.moves.len();
            match next {
                Some(what) => state.apply(model, what, &mut log)?,
                None => state.move_others(model, rank, &mut log)?,
            }
            state.settle_but(model, &mut log, &|_| false, Some(rank))?;
            if log.moves.len() == before
                || state.is_excluded()
                || log.findings.iter().any(|f| f.fatal)
            {
                break;
            }
            log.findings.clear();
        }
        Ok(log.moves)
    }

    /// The move that a choice stands for, if it is open.
    fn move_for(&self, model: &mut Model<'_>, rank: Rank, choice: &Choice) -> Option<Move> {
        let answer = |answer| Move::Return { rank, answer };
        let what = match choice {
            Choice::Collect(slots) => answer(self.answer_with(model, rank, slots)?),
            Choice::Find(sender, _) => answer(Answer::Message(*sender)),
            Choice::NotYet => answer(Answer::NotYet),
            Choice::Value(value) => answer(Answer::Value(*value)),
            Choice::Cancel(slot) => Move::Cancel { rank, slot: *slot },
            Choice::Match(_, receive, sender, _) => {
                let receive = self.receives(rank).position(|one| Arc::ptr_eq(one, receive))?;
                Move::Match { rank, receive: receive as u32, sender: *sender }
            }
        };
        let is_denied = what.is_miss() && self.has_seen(rank, self.call(model, rank)?);
        (!is_denied && self.allows(model, what)).then_some(what)
    }

    fn answer_with(&self, model: &Model<'_>, rank: Rank, slots: &[Slot]) -> Option<Answer> {
        let Call::Wait(wait) = self.call(model, rank)? else { return None };
        let is_wanted = |index: u32| slots.contains(&wait.slots[index as usize]);
        match wait.until {
            Until::All => Some(Answer::All),
            Until::Any => (0..wait.slots.len() as u32).find(|i| is_wanted(*i)).map(Answer::One),
            Until::Some => {
                let ready = (0..u32::BITS).zip(self.completable(model, rank, wait));
                let set: u32 =
                    ready.filter(|(_, (i, _))| is_wanted(*i)).map(|(bit, _)| 1 << bit).sum();
                (set.count_ones() as usize == slots.len()).then_some(Answer::Several(set))
            }
        }
    }

    /// Lets each other rank make a forced move, or if none has one, an optional move.
    fn move_others(
        &mut self,
        model: &mut Model<'_>,
        but: Rank,
        log: &mut Log,
    ) -> Result<(), Interrupt> {
        let before = log.moves.len();
        for optional in [false, true] {
            for rank in model.ranks().filter(|rank| *rank != but) {
                let what = match optional {
                    false => self.default_move(model, rank)?,
                    true => self.own_moves(model, rank).first().map(|enabled| enabled.what),
                };
                if let Some(what) = what.filter(|_| !self.is_excluded()) {
                    self.apply(model, what, log)?;
                }
            }
            if log.moves.len() > before {
                break;
            }
        }
        Ok(())
    }
}
