//! A machine as CSP, with a named process for each place.

use csp::Transfer;
use csp::term::{Condition, Process, Statement, Variable};

use super::super::cspsharp::{SYSTEM, Script};
use super::{BUFFERING, Exit, Machine, Transition};

/// Counts the ranks that have finished. A rank with a receive that it never waited for cannot end
/// before they all have, since the receive may yet match.
const FINISHED: &str = "v_finished";

/// The process that ends optional buffering.
pub fn library() -> (String, Process) {
    let process = Process::event(Condition::TRUE, "e_library", vec![Statement::set(BUFFERING, 0)]);
    ("Library".to_owned(), process.commented("At any moment, the library may stop buffering."))
}

/// The name of an event that a property can see.
pub fn event_name(event: &Transfer) -> String {
    let Transfer { matched, sender, receiver, tag } = event;
    let tag = tag.0.cast_unsigned();
    match matched {
        true => format!("e_recv_{receiver}_{sender}_{tag}"),
        false => format!("e_send_{sender}_{receiver}_{tag}"),
    }
}

fn process_name(rank: usize, place: usize) -> String {
    if place == 0 { format!("Rank{rank}") } else { format!("Rank{rank}_{place}") }
}

fn always(event: String, effect: Vec<Statement>, then: Process) -> Process {
    Process::Prefix { guard: Condition::TRUE, event, effect, then: Box::new(then) }
}

/// `name` gives the process of a place.
fn branch(rank: usize, transition: &Transition, name: impl Fn(usize) -> String) -> Process {
    let Transition { guard, effect, event, target, comments } = transition;
    let (event, then) = match target {
        None => (format!("e_unexplored_{rank}"), Process::Stop),
        Some(place) => (
            event.as_ref().map_or_else(|| format!("e_step_{rank}"), event_name),
            Process::Named(name(*place)),
        ),
    };
    let (guard, effect, then) = (guard.clone(), effect.clone(), Box::new(then));
    let branch = Process::Prefix { guard, event, effect, then };
    if comments.is_empty() { branch } else { branch.commented(comments.join("\n// ")) }
}

impl Machine {
    pub fn script(&self) -> Script {
        let lingers = |exit: &Exit| matches!(exit, Exit::Finished(matches) if !matches.is_empty());
        let counts = self.ranks.iter().flatten().any(|place| lingers(&place.exit));
        let finish = |rank, then| {
            always(format!("e_finish_{rank}"), vec![Statement::add(FINISHED, 1)], then)
        };
        let mut processes = Vec::new();
        let mut system = Vec::new();
        for (rank, places) in self.ranks.iter().enumerate() {
            system.push(Process::Named(process_name(rank, 0)));
            for (index, place) in places.iter().enumerate() {
                let name = process_name(rank, index);
                let after = format!("{name}_finished");
                let process = match &place.exit {
                    Exit::Finished(_) if lingers(&place.exit) => {
                        finish(rank, Process::Named(after.clone()))
                    }
                    Exit::Finished(_) if counts => finish(rank, Process::Skip),
                    Exit::Finished(_) => Process::Skip,
                    Exit::Over => {
                        always("e_over".to_owned(), Vec::new(), Process::Named(name.clone()))
                    }
                    Exit::Choice(all) => Process::Choice(
                        all.iter().map(|t| branch(rank, t, |to| process_name(rank, to))).collect(),
                    ),
                };
                processes.push((name, process.commented(&place.comment)));
                if lingers(&place.exit) {
                    let process = self.lingering(rank, place.transitions(), &after);
                    processes.push((after, process));
                }
            }
        }
        if self.buffers_optionally {
            let (name, process) = library();
            system.push(Process::Named(name.clone()));
            processes.push((name, process));
        }
        processes.push((SYSTEM.to_owned(), Process::Interleave(system)));
        let mut variables = self.variables.clone();
        if counts {
            variables.push(Variable::new(
                FINISHED,
                self.ranks.len(),
                "how many ranks have finished",
            ));
        }
        let events = self.transitions().filter_map(|transition| transition.event);
        let events = events.map(|event| (event_name(&event), event)).collect();
        Script { channels: Vec::new(), variables, processes, events }
    }

    /// The process called `name`, which makes a finished rank's matches until none can come.
    fn lingering(&self, rank: usize, matches: &[Transition], name: &str) -> Process {
        let idle = matches.iter().map(|transition| !transition.guard.clone());
        let over =
            Condition::all([Condition::is(FINISHED, self.ranks.len())].into_iter().chain(idle));
        let end = Process::event(over, format!("e_end_{rank}"), Vec::new());
        let branches =
            matches.iter().map(|transition| branch(rank, transition, |_| name.to_owned()));
        Process::Choice(branches.chain([end]).collect())
    }
}
