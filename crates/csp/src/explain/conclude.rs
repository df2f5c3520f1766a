//! How a run has ended, in a state without a forced move.

use super::deadlock::deadlock;
use super::leftover::{lonely_collective, unreceived};
use super::overflow::overflow;
use crate::automata::automaton::{Call, Ending};
use crate::rules::{Log, Model, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Finished,
    Deadlock,
    Aborted,
    /// A rank failed or could not be followed, or the run does not count. That others wait for it
    /// is no deadlock.
    CutShort,
}

impl State {
    /// Puts what is wrong with the state in the log.
    pub fn conclude(&self, model: &Model<'_>, log: &mut Log) -> Conclusion {
        let conclusion = self.conclusion(model);
        match conclusion {
            Conclusion::Deadlock => {
                let events = log.events.as_deref().unwrap_or_default();
                let finding =
                    overflow(self, model).unwrap_or_else(|| deadlock(self, model, events));
                log.findings.push(finding);
            }
            Conclusion::Finished => self.leftovers(model, log),
            Conclusion::Aborted | Conclusion::CutShort => {}
        }
        conclusion
    }

    /// How the run has ended, if it ends here.
    pub fn conclusion(&self, model: &Model<'_>) -> Conclusion {
        let calls = || model.ranks().map(|rank| self.call(model, rank));
        let blocked = |call: Option<&Call>| matches!(call, Some(Call::Wait(_) | Call::Probe(_)));
        let ends =
            |call: Option<&Call>, how: Ending| matches!(call, Some(Call::End(e)) if *e == how);
        if self.is_excluded() {
            Conclusion::CutShort
        } else if calls().any(|call| ends(call, Ending::Aborted)) {
            Conclusion::Aborted
        } else if calls().any(|call| !blocked(call) && !ends(call, Ending::Finished)) {
            Conclusion::CutShort
        } else if calls().any(blocked) {
            Conclusion::Deadlock
        } else {
            Conclusion::Finished
        }
    }

    fn leftovers(&self, model: &Model<'_>, log: &mut Log) {
        for (operation, absent) in self.open_collectives() {
            log.findings.extend(lonely_collective(operation, &absent));
        }
        for receiver in model.ranks() {
            let messages = self.messages(receiver);
            log.findings.extend(messages.map(|(sender, send)| unreceived(sender, send, receiver)));
        }
    }
}
