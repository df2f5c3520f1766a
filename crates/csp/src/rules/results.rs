//! What a search may ask about the numbers that ranks compute and put out.

use super::state::Request;
use super::{Model, State};
use crate::automata::automaton::{Call, Completion, Delivery, Edge, NodeId, Outcome};
use crate::vocabulary::operation::Operation;
use crate::vocabulary::{Rank, Slot};

impl Model<'_> {
    /// A digest of what an edge adds to the outputs that are compared, if it adds anything.
    pub fn output(&self, edge: &Edge) -> Option<u128> {
        self.automata.executor.output(edge.history?)
    }

    /// Whether this is a wildcard receive that observes a message's data but not who sent it, and
    /// for which it is worth asking [`Model::commutes`].
    pub fn may_commute(&self, operation: &Operation) -> bool {
        let site = operation.site.id;
        operation.as_receive().is_some_and(|receive| {
            self.ledger.opacity.sees_only_data(site, receive)
                && self.automata.executor.may_commute(site)
        })
    }

    /// Whether a rank that leaves `node` on these outcomes, one after the other, ends in the same
    /// state however their payloads are permuted. All are those of receives like `receive`.
    pub fn commutes(&mut self, node: NodeId, receive: &Operation, outcomes: &[Outcome]) -> bool {
        let automata = &mut self.automata;
        let start = automata.snapshots.lend(node, automata.executor);
        start.is_ok_and(|start| automata.executor.commutes(&start, receive, outcomes))
    }
}

impl State {
    /// What a rank would learn if its wait returned now, if that is of complete receives alone.
    pub fn received(&self, model: &Model<'_>, rank: Rank) -> Option<Vec<(Slot, Delivery)>> {
        let Call::Wait(wait) = self.call(model, rank)? else { return None };
        let delivery = |slot: &Slot| match self.request(rank, *slot)? {
            Request::Done(Completion::Received(delivery)) => Some((*slot, delivery.clone())),
            _ => None,
        };
        wait.slots.iter().map(delivery).collect()
    }

    /// How many of a rank's receives are complete without its having been told.
    pub fn unreported_receives(&self, rank: Rank) -> usize {
        let requests = self.processes[rank.index()].requests.iter().flatten();
        requests.filter(|request| matches!(request, Request::Done(Completion::Received(_)))).count()
    }
}
