//! Ready mode: the receive that gets a message must have been posted before the message was.

use super::mailbox::Mailbox;
use super::mismatch::unready_send;
use crate::vocabulary::Finding;

impl Mailbox {
    /// The ready sends for which no such receive is left once their senders' older messages have
    /// theirs. One that was there in time may have taken another rank's message, or been cancelled.
    pub(super) fn stranded(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (sender, queue) in self.messages.iter().take_while(|_| self.ready > 0) {
            let mut free: Vec<_> = (0..).zip(&self.receives).collect();
            for message in queue.iter().filter(|message| message.claim.is_none()) {
                let send = message.send();
                let taker =
                    free.iter().position(|(_, r)| r.receive().pattern.accepts(*sender, send));
                let in_time = taker.is_some_and(|at| free.remove(at).0 < message.forerunners);
                if message.is_ready() && !in_time {
                    findings.push(unready_send(*sender, &message.operation, send.dest));
                }
            }
        }
        findings
    }
}
