//! Which events of a contract happen before which in every run.
//!
//! At first an output is taken to need all that its rank could have heard of before it in the
//! reference. Each exploration strikes out what some run did without, which may allow other ranks
//! more orders. What is left when nothing changes is a greatest fixed point.

use fixedbitset::FixedBitSet;

use super::contract::{Agent, Contract, EventId, Message, Role};
use crate::vocabulary::Rank;

/// Causality as one rank sees it. Events are indices into its role's.
pub struct Order {
    /// For each event, those that have happened once it has, itself included.
    pub pasts: Vec<FixedBitSet>,
    /// For each output, the events that the rank has made or heard of whenever it makes that one.
    pub premises: Vec<FixedBitSet>,
}

impl Order {
    /// Whether one message is sure to be ahead of another from the same sender.
    pub fn precedes(&self, contract: &Contract, role: &Role, a: &Message, b: &Message) -> bool {
        a.posted < b.posted
            && (contract.is_given(a.posted)
                || self.pasts[role.index(b.posted)].contains(role.index(a.posted)))
    }
}

pub struct Causality<'c> {
    contract: &'c Contract,
    /// By rank.
    orders: Vec<Order>,
    is_new: bool,
}

impl<'c> Causality<'c> {
    pub fn new(contract: &'c Contract) -> Self {
        let order = |role: &Role| {
            let earlier = |index| {
                let mut events = FixedBitSet::with_capacity(index);
                events.insert_range(..);
                events
            };
            Order { pasts: Vec::new(), premises: (0..role.events.len()).map(earlier).collect() }
        };
        Self { contract, orders: contract.roles.iter().map(order).collect(), is_new: true }
    }

    pub fn of(&mut self, rank: Rank) -> &mut Order {
        &mut self.orders[rank.index()]
    }

    /// Closes the premises transitively. Returns the ranks that have to be explored, because that
    /// has changed their pasts.
    pub fn refresh(&mut self) -> Vec<Rank> {
        let (all, is_new) = (self.pasts(), std::mem::take(&mut self.is_new));
        let mut outdated = Vec::new();
        for ((rank, role), order) in (0..).zip(&self.contract.roles).zip(&mut self.orders) {
            let past = |(index, event): (usize, &EventId)| {
                let mut past = FixedBitSet::with_capacity(role.events.len());
                past.extend((0..=index).filter(|i| all[event.0].contains(role.events[*i].0)));
                past
            };
            let pasts: Vec<FixedBitSet> = role.events.iter().enumerate().map(past).collect();
            if is_new || pasts != order.pasts {
                order.pasts = pasts;
                outdated.push(Rank(rank));
            }
        }
        outdated
    }

    /// For each event of the contract, those that have happened once it has.
    fn pasts(&self) -> Vec<FixedBitSet> {
        let mut pasts: Vec<FixedBitSet> = Vec::with_capacity(self.contract.agents.len());
        for (event, agent) in self.contract.agents.iter().enumerate() {
            let mut past = FixedBitSet::with_capacity(event + 1);
            let mut add = |premise: usize| {
                if !past.contains(premise) {
                    past.union_with(&pasts[premise]);
                }
            };
            match agent {
                Agent::Given => {}
                Agent::Join(events) => events.iter().rev().for_each(|premise| add(premise.0)),
                Agent::Rank(rank) => {
                    let role = &self.contract.roles[rank.index()];
                    // A receive whose message comes after the phase accepts nothing in it.
                    if let Ok(index) = role.events.binary_search_by_key(&event, |own| own.0) {
                        let premises = self.orders[rank.index()].premises[index].ones();
                        premises.rev().for_each(|premise| add(role.events[premise].0));
                    }
                }
            }
            past.insert(event);
            pasts.push(past);
        }
        pasts
    }

    /// Whether the messages that outlast the phase stand in one order in their queues. A later
    /// receive with a wildcard tag could tell.
    pub fn orders_leftovers(&self) -> bool {
        self.contract.roles.iter().zip(&self.orders).all(|(role, order)| {
            let inbound = role.inbound.values().flatten().map(|id| self.contract.message(*id));
            let mut left: Vec<&Message> = inbound.filter(|one| one.accepted.is_none()).collect();
            let queue = |message: &Message| (message.sender, message.send().context);
            left.sort_by_key(|message| (queue(message), message.posted));
            left.windows(2).all(|pair| {
                queue(pair[0]) != queue(pair[1])
                    || order.precedes(self.contract, role, pair[0], pair[1])
            })
        })
    }
}
