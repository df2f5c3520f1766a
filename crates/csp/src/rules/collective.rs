//! The collectives under way on one communicator. Each member's nth call meets the others' nth.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::mailbox::Queued;
use super::mismatch::collective_fault;
use super::{Model, State};
use crate::automata::automaton::{Call, Wait};
use crate::vocabulary::operation::{Collective, Exchange, Needs, Operation};
use crate::vocabulary::{Contributions, Finding, Rank, Signature, Slot};

impl Queued {
    pub fn collective(&self) -> &Collective {
        self.operation.as_collective().expect("only collectives enter rounds")
    }
}

/// One collective that some members have entered, and not all.
#[derive(Clone, Debug)]
pub struct Round {
    /// By member.
    pub entries: Vec<Option<Queued>>,
    /// The members, in the order in which they entered.
    entered: Vec<u32>,
    /// Those of them that need fewer than all members.
    pub impatient: Vec<u32>,
    /// The one signature that every entry so far uses for everything, if any has given one.
    common: Option<Signature>,
    /// Whether there is no such signature, so that entries are compared pair by pair.
    varied: bool,
}

impl Round {
    fn new(size: usize) -> Self {
        let (entered, impatient) = (Vec::new(), Vec::new());
        Self { entries: vec![None; size], entered, impatient, common: None, varied: false }
    }

    pub fn entry(&self, member: u32) -> Option<&Queued> {
        self.entries[member as usize].as_ref()
    }

    /// The first member that `needs` names and that has not entered.
    pub fn missing(&self, needs: &Needs) -> Option<u32> {
        needs.members(self.entries.len()).find(|member| self.entry(*member).is_none())
    }

    /// The ranks that `needs` names and that have not entered.
    fn absentees(&self, call: &Collective, needs: &Needs) -> Vec<Rank> {
        let absent =
            needs.members(self.entries.len()).filter(|member| self.entry(*member).is_none());
        absent.map(|member| call.group.members[member as usize]).collect()
    }

    pub fn satisfies(&self, needs: &Needs) -> bool {
        *needs != Needs::All && self.missing(needs).is_none()
    }

    pub fn contributions(&self, needs: &Needs) -> Arc<Contributions> {
        let part = |member| Some((member, self.entry(member)?.collective().payload.clone()?));
        Arc::new(Contributions::new(needs.members(self.entries.len()).filter_map(part).collect()))
    }

    /// Adds an entry, and returns how it disagrees with itself or the earlier ones.
    fn admit(&mut self, entry: Queued) -> Option<Finding> {
        let operation = entry.operation.clone();
        let call = operation.as_collective()?;
        for exchange in [&call.sends, &call.receives] {
            self.varied |= match exchange {
                Exchange::Nothing => false,
                Exchange::Each(each) => self.common.get_or_insert_with(|| each.clone()) != each,
                Exchange::PerMember(_) => true,
            };
        }
        self.entries[call.member as usize] = Some(entry);
        self.entered.push(call.member);
        if call.needs != Needs::All {
            self.impatient.push(call.member);
        }
        let compared = if self.varied { self.entered.len() } else { 1 };
        let others = self.entered[..compared].iter().filter_map(|member| self.entry(*member));
        let faults = others.filter_map(|other| collective_fault(&other.operation, &operation));
        faults.min_by_key(|fault| !fault.fatal)
    }
}

#[derive(Clone, Debug)]
pub struct Rounds {
    /// Oldest first.
    pub open: VecDeque<Round>,
    /// For each member, how many rounds it has entered, the closed ones included.
    entered: Vec<u64>,
    closed: u64,
}

impl Hash for Rounds {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.open.iter().for_each(|round| round.entries.hash(state));
    }
}

impl Rounds {
    pub fn new(size: usize) -> Self {
        Self { open: VecDeque::new(), entered: vec![0; size], closed: 0 }
    }

    /// Returns the index of the round entered, and what is wrong with the call.
    pub fn enter(&mut self, entry: Queued, member: u32) -> (usize, Option<Finding>) {
        let index = (self.entered[member as usize] - self.closed) as usize;
        self.entered[member as usize] += 1;
        if index == self.open.len() {
            self.open.push_back(Round::new(self.entered.len()));
        }
        (index, self.open[index].admit(entry))
    }

    /// Takes out the oldest round, if every member has entered it.
    pub fn close(&mut self) -> Option<Round> {
        let round = self.open.pop_front_if(|round| round.entered.len() == round.entries.len())?;
        self.closed += 1;
        Some(round)
    }

    /// Whether the rank has entered a round that is still open.
    pub fn holds(&self, rank: Rank) -> bool {
        let Some(round) = self.open.front() else { return false };
        let group = round.entry(round.entered[0]).map(|entry| &entry.collective().group);
        let member = group.and_then(|group| group.members.iter().position(|m| *m == rank));
        member.is_some_and(|member| round.entries[member].is_some())
    }

    /// The index of the round in which `member` waits on `slot`.
    pub fn find(&self, member: u32, slot: Slot) -> Option<usize> {
        let entered = (self.entered[member as usize] - self.closed) as usize;
        let waits = |entry: &Queued| entry.awaited && entry.operation.slot == slot;
        (0..entered).rfind(|index| self.open[*index].entry(member).is_some_and(waits))
    }
}

impl State {
    /// The members that `needs` names and that have not entered an active collective.
    pub(crate) fn absentees(&self, call: &Collective, slot: Slot, needs: &Needs) -> Vec<Rank> {
        self.round(call, slot).absentees(call, needs)
    }

    /// The members that have not entered the collective in a slot, if the rank waits for that alone
    /// and nobody in it can leave before all have entered.
    pub fn barred_by(&self, model: &Model<'_>, rank: Rank, slot: Slot) -> Vec<Rank> {
        let call = self.call(model, rank);
        if !matches!(call, Some(Call::Wait(Wait { slots, polls: false, .. })) if *slots == [slot]) {
            return Vec::new();
        }
        match self.active(rank, slot).and_then(|operation| operation.as_collective()) {
            Some(call) if self.round(call, slot).impatient.is_empty() => {
                self.absentees(call, slot, &Needs::All)
            }
            _ => Vec::new(),
        }
    }

    /// For each communicator with an open round, a call in the oldest and the ranks not in it.
    pub(crate) fn open_collectives(&self) -> impl Iterator<Item = (&Operation, Vec<Rank>)> {
        self.collectives.values().filter_map(|rounds| {
            let round = rounds.open.front()?;
            let entry = round.entries.iter().flatten().next()?;
            Some((&*entry.operation, round.absentees(entry.collective(), &Needs::All)))
        })
    }
}
