//! Calls that may say "not yet": the `MPI_Test` family and `MPI_Iprobe`.
//!
//! A library may say so any number of times, so a loop that counts its polls has no end of states.
//! After [`POLL_BOUND`] such answers in a row, a poll waits until it can succeed or nothing else can
//! move. A rank that then only polls on, in a repeating state, has no move left.
//!
//! A busy loop, in which "not yet" only ever leads to a few other polls, is one blocking call with
//! the answers of them all. There "not yet" is said only on the way to a poll that can succeed.

use std::rc::Rc;

use super::Model;
use super::state::State;
use crate::automata::automaton::{Call, Edge, NodeId, Outcome};
use crate::automata::{Facts, Retention};
use crate::vocabulary::{Answer, Interrupt, Move, Rank, digest};

/// How often in a row one poll says "not yet" while the run could go on in another way.
pub const POLL_BOUND: u8 = 2;

/// How many polls a loop may hold, beyond one for each rank, and still be seen to repeat.
const LONGEST_LOOP: usize = 64;

/// Tells apart the polls of one loop.
fn key(call: &Call) -> u64 {
    match call {
        Call::Wait(wait) => digest(wait) as u64,
        Call::Probe(probe) => digest(probe) as u64,
        _ => 0,
    }
}

/// The polls that "not yet" leads to from one poll, if it never leads to anything else.
#[derive(Clone, Debug)]
pub struct BusyLoop {
    others: Rc<[NodeId]>,
    /// Whether it comes back to the poll itself.
    returns: bool,
}

impl Model<'_> {
    /// Finds out whether a poll is in a busy loop, which shows only where equal states are one node.
    pub(super) fn study_poll(&mut self, start: NodeId) -> Result<(), Interrupt> {
        if self.retention() != Retention::Automata || self.busy_loops.contains_key(&start) {
            return Ok(());
        }
        let mut polls = vec![start];
        let found = loop {
            let edge = self.follow(polls[polls.len() - 1], Outcome::NotYet)?;
            let call = &self.node(edge.target).call;
            if polls.contains(&edge.target) && is_idle(&edge, call) {
                break Some(BusyLoop { others: polls[1..].into(), returns: edge.target == start });
            }
            // A poll that keeps coming round in new states counts its rounds.
            let rounds =
                polls.iter().filter(|poll| key(&self.node(**poll).call) == key(call)).count();
            if !is_idle(&edge, call) || rounds >= POLL_BOUND.into() || polls.len() > LONGEST_LOOP {
                break None;
            }
            polls.push(edge.target);
        };
        self.busy_loops.insert(start, found);
        Ok(())
    }

    fn busy_loop(&self, poll: NodeId) -> Option<&BusyLoop> {
        self.busy_loops.get(&poll)?.as_ref()
    }

    /// The other polls of the busy loop that a node is known to be in.
    pub fn fellow_polls(&self, node: NodeId) -> Rc<[NodeId]> {
        self.busy_loop(node).map_or_else(Rc::default, |busy| busy.others.clone())
    }

    /// Whether saying "not yet" again at a node could lead nowhere new.
    pub(super) fn comes_back_to(&self, poll: NodeId) -> bool {
        self.busy_loop(poll).is_some_and(|busy| busy.returns)
    }
}

/// Whether an edge does nothing but lead to another poll.
fn is_idle(edge: &Edge, target: &Call) -> bool {
    edge.steps.is_empty() && edge.findings.is_empty() && edge.facts == Facts::NONE && target.polls()
}

impl State {
    /// If the poll at a node is to say "not yet", whether that is forced.
    pub(super) fn miss(&self, model: &Model<'_>, rank: Rank, node: NodeId) -> Option<bool> {
        let call = &model.node(node).call;
        if !call.polls() || !self.may_miss(rank, call) {
            return None;
        }
        let Some(busy) = model.busy_loop(node) else { return Some(true) };
        let open = busy
            .others
            .iter()
            .map(|other| &model.node(*other).call)
            .filter(|call| self.may_miss(rank, call));
        open.flat_map(|call| self.successes(model, rank, call)).map(|(_, forced)| forced).max()
    }

    fn may_miss(&self, rank: Rank, call: &Call) -> bool {
        !self.processes[rank.index()].misses.contains(&(key(call), POLL_BOUND))
    }

    /// Counts a "not yet". One that left the rank as it was need not be tried again.
    pub(super) fn count_miss(&mut self, rank: Rank, call: &Call, changed_nothing: bool) {
        let (key, misses) = (key(call), &mut self.processes[rank.index()].change().misses);
        let index = misses.binary_search_by_key(&key, |entry| entry.0).unwrap_or_else(|index| {
            misses.insert(index, (key, 0));
            index
        });
        let count = &mut misses[index].1;
        *count = if changed_nothing { POLL_BOUND } else { POLL_BOUND.min(*count + 1) };
    }

    /// In a state without a forced move, the polls that get somewhere by saying "not yet" again.
    pub(super) fn last_resorts(&self, model: &mut Model<'_>) -> Result<Vec<Move>, Interrupt> {
        let mut moves = Vec::new();
        for rank in model.ranks() {
            if self.call(model, rank).is_some_and(Call::polls) && !self.spins(model, rank)? {
                moves.push(Move::Return { rank, answer: Answer::NotYet });
            }
        }
        Ok(moves)
    }

    /// Whether no move is forced but "not yet" in a busy loop. A replay has to ask this, since it
    /// does not merge nodes, and so cannot see that one such answer changed nothing.
    pub fn is_stuck(&self, model: &mut Model<'_>) -> Result<bool, Interrupt> {
        for enabled in self.moves(model)?.into_iter().filter(|enabled| enabled.forced) {
            let Move::Return { rank, answer: Answer::NotYet } = enabled.what else {
                return Ok(false);
            };
            if !self.spins(model, rank)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether "not yet" leads the rank round a cycle of polls, none of which has to succeed.
    fn spins(&self, model: &mut Model<'_>, rank: Rank) -> Result<bool, Interrupt> {
        let Some(start) = self.node(rank) else { return Ok(false) };
        let mut node = start;
        for _ in 0..LONGEST_LOOP + model.ranks().len() {
            let edge = model.follow(node, Outcome::NotYet)?;
            let call = &model.node(edge.target).call;
            if !is_idle(&edge, call)
                || self.successes(model, rank, call).iter().any(|(_, forced)| *forced)
            {
                return Ok(false);
            }
            if model.automata.are_alike(edge.target, start) {
                return Ok(true);
            }
            node = edge.target;
        }
        Ok(false)
    }
}
