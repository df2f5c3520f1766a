//! A rank's own part of the state at which a phase begins.

use fixedbitset::FixedBitSet;

use super::{Deviation, Local, Pending, Rules, Unpaired};
use crate::rules::mailbox::Queued;
use crate::rules::phase::contract::{EntryId, MessageId};
use crate::rules::state::Request;
use crate::rules::{Model, State};
use crate::vocabulary::Rank;
use crate::vocabulary::operation::{Action, Operation};

impl Rules<'_> {
    /// The rank as it is when the phase begins, before the steps that it still has to take.
    pub fn initial(&mut self, state: &State, model: &Model<'_>) -> Result<Local, Deviation> {
        let (process, mailbox) =
            (&state.processes[self.rank.index()], &state.mailboxes[self.rank.index()]);
        let none = FixedBitSet::with_capacity(self.role.events.len());
        let request = |request: &Option<Request>| match request {
            None => Ok(None),
            Some(Request::Done(completion)) => Ok(Some(Pending::Done(completion.clone()))),
            Some(Request::Active { operation, .. }) => {
                self.given(state, operation).map(Some).ok_or(Deviation)
            }
        };
        let unpaired = |queued: &Queued| Unpaired {
            operation: queued.operation.clone(),
            awaited: queued.awaited,
            cancelling: queued.awaited
                && matches!(
                    state.request(self.rank, queued.operation.slot),
                    Some(Request::Active { cancelling: true, .. })
                ),
        };
        let shown = mailbox.messages.iter().flat_map(|(sender, queue)| {
            let positions = (0..queue.len()).filter(|position| queue[*position].shown);
            positions.map(|position| self.given_message(*sender, self.rank, position))
        });
        let mut local = Local {
            node: process.edge.target,
            requests: process.requests.iter().map(request).collect::<Result<_, _>>()?,
            receives: mailbox.receives.iter().map(unpaired).collect(),
            shown: shown.collect::<Option<_>>().filter(|_| !process.halted).ok_or(Deviation)?,
            claims: Vec::new(),
            seen: none.clone(),
            known: none.clone(),
            taken: none,
        };
        self.pair_named(model, &mut local)?;
        Ok(local)
    }

    /// The message at a position in a queue, when the phase begins.
    fn given_message(&self, sender: Rank, receiver: Rank, position: usize) -> Option<MessageId> {
        // The given messages come first, by receiver, by sender and in the order of their queue.
        let first = self.contract.messages.partition_point(|message| {
            self.contract.is_given(message.posted)
                && (message.send().dest, message.sender) < (receiver, sender)
        });
        (first + position < self.contract.messages.len()).then_some(MessageId(first + position))
    }

    /// An operation that is active when the phase begins.
    fn given(&self, state: &State, operation: &Operation) -> Option<Pending> {
        match &operation.action {
            Action::Receive(_) => Some(Pending::Unpaired),
            Action::Send(send) => {
                let mailbox = &state.mailboxes[send.dest.index()];
                let position = mailbox.message_position(self.rank, operation.slot)?;
                self.given_message(self.rank, send.dest, position).map(Pending::Send)
            }
            Action::Collective(call) => {
                let context = call.group.context;
                let nth = state.collectives.get(&context)?.find(call.member, operation.slot)?;
                let mut own = (0..).zip(&self.contract.entries).filter(|(_, entry)| {
                    let other = entry.collective();
                    (other.group.context, other.member) == (context, call.member)
                });
                own.nth(nth).map(|(id, _)| Pending::Collective(EntryId(id), operation.site.id))
            }
            Action::Window(..) => None,
        }
    }
}
