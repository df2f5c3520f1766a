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
        let finished = |call: Option<&Call>| matches!(call, Some(Call::End(Ending::Finished)));
        if let Some(conclusion) = self.premature_end(model) {
            conclusion
        } else if calls().any(|call| !blocked(call) && !finished(call))
            || model.ranks().any(|rank| self.is_given_up(model, rank))
        {
            Conclusion::CutShort
        } else if calls().any(blocked) {
            Conclusion::Deadlock
        } else {
            Conclusion::Finished
        }
    }

    /// How the run counts whatever the other ranks go on to do, if one has not finished as it should.
    pub fn premature_end(&self, model: &Model<'_>) -> Option<Conclusion> {
        let endings = || {
            model.ranks().filter_map(|rank| match self.call(model, rank) {
                Some(Call::End(ending)) => Some(ending),
                None if self.next_step(rank).is_none() => Some(&Ending::Failed),
                _ => None,
            })
        };
        if !self.is_excluded() && endings().any(|ending| *ending == Ending::Aborted) {
            return Some(Conclusion::Aborted);
        }
        let short = self.is_excluded() || endings().any(|ending| *ending != Ending::Finished);
        short.then_some(Conclusion::CutShort)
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
