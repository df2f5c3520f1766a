//! What a rank may still send in a given state.

use super::{Model, State};
use crate::assume::{Question, Sought, awaited};
use crate::vocabulary::Rank;

impl State {
    /// Whether `sender` may post such a message while its receiver stays where it is. A no is an
    /// assumption in the model's ledger.
    pub fn may_send_unprompted(&self, model: &mut Model<'_>, sender: Rank, sought: Sought) -> bool {
        if !model.ledger.send_reachability.is_on() || model.ledger.routes.assumes_nothing() {
            return true;
        }
        let receiver = sought.receiver;
        let question = Question {
            sender,
            sought,
            silent: !self.mailboxes[sender.index()].messages.contains_key(&receiver),
            absent: !self.collectives.values().any(|rounds| rounds.holds(receiver)),
        };
        let process = &self.processes[sender.index()];
        let (rest, node) = (&process.edge.steps[process.step..], process.edge.target);
        let call = &model.node(node).call;
        let mut active = awaited(call).iter().filter_map(|slot| self.active(sender, *slot));
        if question.is_sent_in(rest) {
            return true;
        } else if question.stops_after(rest, call)
            || rest.is_empty() && active.any(|operation| question.needs_receiver(operation))
        {
            return false;
        }
        let (nodes, ranks) = (model.automata.nodes(), self.processes.len());
        model.ledger.send_reachability.may_send(question, node, nodes, ranks)
    }
}
