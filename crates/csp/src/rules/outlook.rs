//! What a rank can still send from where it is, read from its automaton.
//!
//! [Routes](crate::routes) know that a rank sends some message somewhere. Often it has sent its last
//! one, or can send the next only after a call that waits for the receiver itself. A walk over the
//! edges that have been executed shows that. As with routes, the walk assumes that there are no
//! others, and for the same reason it is enough to walk again when the search has ended.

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::State;
use crate::automaton::{Call, Node, NodeId, Step, Until};
use crate::operation::{Action, Needs, Operation};
use crate::{Model, Rank, Slot, Sought};

/// How many nodes a walk may visit, beyond some for each rank, before it gives up.
const LONGEST_WALK: usize = 256;
/// After so many searches that assumed too much, no walk is made any more.
const MOST_FAILURES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Question {
    sender: Rank,
    sought: Sought,
    /// Whether no message from the receiver waits for the sender.
    silent: bool,
    /// Whether the receiver is in no collective that is under way.
    absent: bool,
}

impl Question {
    /// Whether one of the sender's operations cannot complete until the receiver goes on.
    fn needs_receiver(&self, operation: &Operation) -> bool {
        let receiver = self.sought.receiver;
        match &operation.action {
            Action::Receive(receive) => {
                self.silent && receive.pattern.source == Some(receiver) && !operation.cancellable
            }
            Action::Collective(call) => {
                self.absent && call.needs == Needs::All && call.group.members.contains(&receiver)
            }
            _ => false,
        }
    }

    fn is_sent_in(&self, steps: &[Step]) -> bool {
        posts(steps)
            .filter_map(Operation::as_send)
            .any(|send| self.sought.includes(self.sender, send))
    }

    /// Whether some steps post an operation that needs the receiver, and a call then waits for it.
    fn stops_after(&self, steps: &[Step], call: &Call) -> bool {
        // Any other step could free a slot for another use.
        steps.iter().all(|step| matches!(step, Step::Post(_)))
            && posts(steps).any(|operation| {
                self.needs_receiver(operation) && awaited(call).contains(&operation.slot)
            })
    }

    /// Whether the message may be sent after one of the nodes, as far as `most` nodes tell.
    fn walk(&self, mut waiting: Vec<NodeId>, nodes: &[Node], most: usize) -> bool {
        let mut seen: FxHashSet<NodeId> = waiting.iter().copied().collect();
        while let Some(node) = waiting.pop() {
            for (_, edge) in &nodes[node.0 as usize].edges {
                if self.is_sent_in(&edge.steps) || seen.len() > most {
                    return true;
                }
                let call = &nodes[edge.target.0 as usize].call;
                if !self.stops_after(&edge.steps, call) && seen.insert(edge.target) {
                    waiting.push(edge.target);
                }
            }
        }
        false
    }
}

fn posts(steps: &[Step]) -> impl Iterator<Item = &Operation> {
    steps.iter().filter_map(|step| match step {
        Step::Post(operation) => Some(&**operation),
        _ => None,
    })
}

/// The operations without which a call does not return.
fn awaited(call: &Call) -> &[Slot] {
    match call {
        Call::Wait(wait) if wait.until == Until::All && !wait.polls => &wait.slots,
        _ => &[],
    }
}

/// The answers that the current search relies on.
#[derive(Debug, Default)]
pub struct Outlooks {
    pub enabled: bool,
    /// Whether the message may be sent after each node.
    answers: FxHashMap<Question, FxHashMap<NodeId, bool>>,
    failures: u32,
}

impl Outlooks {
    /// Whether the automata have grown a send that an answer ruled out.
    pub fn are_stale(&self, nodes: &[Node]) -> bool {
        self.answers.iter().any(|(question, answers)| {
            let ruled_out = answers.iter().filter(|(_, may)| !**may).map(|(node, _)| *node);
            question.walk(ruled_out.collect(), nodes, usize::MAX)
        })
    }

    /// As [`Outlooks::are_stale`], and forgets the answers.
    pub fn take_stale(&mut self, nodes: &[Node]) -> bool {
        let stale = self.are_stale(nodes);
        self.failures += u32::from(stale);
        self.answers.clear();
        stale
    }
}

impl State {
    /// Whether `sender` may post such a message while its receiver stays where it is. A search that
    /// relies on a no must run again while [`Model::outgrew_answers`].
    pub fn may_send_unprompted(&self, model: &mut Model<'_>, sender: Rank, sought: Sought) -> bool {
        let Outlooks { enabled, failures, .. } = model.outlooks;
        if !enabled || failures >= MOST_FAILURES || model.routes.is_wary() {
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
        let most = LONGEST_WALK + 4 * self.processes.len();
        let answers = model.outlooks.answers.entry(question).or_default();
        *answers.entry(node).or_insert_with(|| question.walk(vec![node], &model.nodes, most))
    }
}
