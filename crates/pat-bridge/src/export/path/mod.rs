//! The paper's Algorithm 4, for a model in which every rank has a single path.
//!
//! Each send has a channel, a receive is an external choice among the channels that it may match,
//! a non-blocking receive runs in parallel with the rest of its rank until their wait event, and a
//! barrier is an event of all its members. Beyond the paper, a send that may not be buffered waits
//! for its channel to be empty, and a collective that need not synchronise waits for flags.

mod chain;
mod matching;

use std::collections::BTreeMap;

use chain::{Chain, Item, Paths, Post};
use csp::operation::{Action, Collective, Needs};
use csp::term::{Channel, Condition, Process, Statement, Variable};
use csp::{Buffering, Model, Rank, Transfer};
use matching::Alternative;

use super::cspsharp::{SYSTEM, Script};
use super::grow::Grown;
use super::machine::{buffering_variable, event_name, library, passes};
use super::wording;

/// The model as Algorithm 4 writes it, if it is a single path.
pub fn script(
    model: &Model<'_>,
    grown: &Grown,
    visible: &dyn Fn(&Transfer) -> bool,
) -> Option<Script> {
    let buffering = model.semantics().buffering;
    let paths = Paths::new(&grown.automata, buffering)?;
    let (channels, variables, processes) = (Vec::new(), Vec::new(), Vec::new());
    let script = Script { channels, variables, processes, events: BTreeMap::new() };
    let mut writer =
        Writer { paths: &paths, buffering, visible, script, buffers_optionally: false };
    let mut system = Vec::new();
    for chain in &paths.chains {
        let (name, process) = (format!("Rank{}", chain.rank), writer.rank(chain));
        system.push(Process::Named(name.clone()));
        writer.script.processes.push((name, process));
    }
    let mut script = writer.script;
    if writer.buffers_optionally {
        let (name, process) = library();
        script.variables.push(buffering_variable());
        system.push(Process::Named(name.clone()));
        script.processes.push((name, process));
    }
    script.processes.push((SYSTEM.to_owned(), Process::Parallel(system)));
    Some(script)
}

struct Writer<'a> {
    paths: &'a Paths,
    buffering: Buffering,
    visible: &'a dyn Fn(&Transfer) -> bool,
    script: Script,
    buffers_optionally: bool,
}

/// The name of something that belongs to one of a rank's operations.
fn name(prefix: &str, rank: Rank, post: usize) -> String {
    format!("{prefix}_{rank}_{post}")
}

fn entered(round: usize, rank: Rank) -> String {
    format!("v_entered_{round}_{rank}")
}

fn plain(event: String) -> Process {
    Process::event(Condition::TRUE, event, Vec::new())
}

impl Writer<'_> {
    fn rank(&mut self, chain: &Chain) -> Process {
        let rank = chain.rank;
        let alternatives = matching::alternatives(self.paths, chain);
        let awaited: Vec<usize> =
            alternatives.iter().flatten().flat_map(|a| a.after.iter().copied()).collect();
        // Each non-blocking receive, with what the rank does before it.
        let mut forks: Vec<(Vec<Process>, Process)> = Vec::new();
        let mut sequence = Vec::new();
        for item in &chain.items {
            match *item {
                Item::Post(index) => {
                    let post = &chain.posts[index];
                    let process = match &post.operation.action {
                        Action::Window(..) => unreachable!("a model with windows is refused"),
                        Action::Send(_) => self.send(rank, index, post),
                        Action::Collective(_) => self.enter(rank, post),
                        Action::Receive(_) => self.receive(
                            rank,
                            index,
                            &alternatives[index],
                            awaited.contains(&index),
                        ),
                    };
                    let comment = wording::operation(rank, &post.operation);
                    if post.operation.as_receive().is_none() || post.blocks {
                        sequence.push(process.commented(comment));
                        continue;
                    }
                    let wait = post.wait.map(|_| plain(name("e_wait", rank, index)));
                    let side = Process::Sequence([process].into_iter().chain(wait).collect());
                    forks.push((std::mem::take(&mut sequence), side.commented(comment)));
                }
                Item::Wait(index, ref site) => {
                    let wait = self.wait(rank, index, &chain.posts[index]);
                    let comment = wording::call(rank, site) + " returns";
                    sequence.extend(wait.map(|wait| wait.commented(comment)));
                }
            }
        }
        sequence.push(match chain.finishes {
            true => Process::Skip,
            false => Process::Sequence(vec![plain(format!("e_unexplored_{rank}")), Process::Stop])
                .commented("no run gets here"),
        });
        forks.into_iter().rfold(Process::Sequence(sequence), |rest, (mut before, side)| {
            let both = Process::Parallel(vec![side, rest]);
            if before.is_empty() {
                return both;
            }
            before.push(both);
            Process::Sequence(before)
        })
    }

    fn send(&mut self, rank: Rank, index: usize, post: &Post) -> Process {
        let channel = name("c", rank, index);
        let write = plain(format!("{channel}!0"));
        let Some(send) = post.operation.as_send() else { return write };
        let buffered = !post.is_rendezvous(self.buffering);
        let meaning = wording::operation(rank, &post.operation);
        self.script.channels.push(Channel { name: channel.clone(), buffered, meaning });
        let posted = Transfer::of(rank, send, false);
        let names = match buffered {
            true => [format!("\"{channel}!0\""), format!("\"{channel}?0\"")],
            false => [event_name(&posted), format!("\"{channel}.0\"")],
        };
        let events = names.into_iter().zip([posted, Transfer { matched: true, ..posted }]);
        self.script.events.extend(events.filter(|(_, event)| (self.visible)(event)));
        if buffered || !(self.visible)(&posted) {
            return write;
        }
        // A rendezvous is the match, so the post needs an event of its own.
        Process::Sequence(vec![plain(event_name(&posted)), write])
    }

    /// `awaited` says that a later receive has to know whether this one has matched.
    fn receive(
        &mut self,
        rank: Rank,
        index: usize,
        options: &[Alternative],
        awaited: bool,
    ) -> Process {
        let flag = |index| name("v_matched", rank, index);
        let effect = Vec::from_iter(awaited.then(|| Statement::set(&flag(index), 1)));
        if awaited {
            let meaning = format!("operation {index} of rank {rank}, a receive, has matched");
            self.script.variables.push(Variable::new(flag(index), 1, meaning));
        }
        let branch = |Alternative { sender, send, behind, after }: &Alternative| {
            let gone = behind.iter().map(|send| Condition::Empty(name("c", *sender, *send), true));
            let matched = after.iter().map(|receive| Condition::is(&flag(*receive), 1));
            let read = name("c", *sender, *send) + "?x";
            Process::event(Condition::all(gone.chain(matched)), read, effect.clone())
        };
        Process::Choice(options.iter().map(branch).collect())
    }

    fn enter(&mut self, rank: Rank, post: &Post) -> Process {
        let round = post.round;
        if self.paths.rounds[round].synchronises {
            return plain(format!("e_barrier_{round}"));
        }
        let (flag, meaning) = (entered(round, rank), wording::operation(rank, &post.operation));
        self.script.variables.push(Variable::new(&flag, 1, meaning + " has been entered"));
        let event = format!("e_enter_{round}_{rank}");
        Process::event(Condition::TRUE, event, vec![Statement::set(&flag, 1)])
    }

    /// What waiting for an operation takes beyond its post.
    fn wait(&mut self, rank: Rank, index: usize, post: &Post) -> Option<Process> {
        let (complete, readiness, early) = match &post.operation.action {
            Action::Receive(_) => {
                return (!post.blocks).then(|| plain(name("e_wait", rank, index)));
            }
            Action::Window(..) => unreachable!("a model with windows is refused"),
            Action::Send(_) if post.is_rendezvous(self.buffering) => return None,
            Action::Collective(_) if self.paths.rounds[post.round].synchronises => return None,
            Action::Send(send) => {
                let received = Condition::Empty(name("c", rank, index), true);
                (received, self.buffering.of_send(send), Condition::TRUE)
            }
            Action::Collective(call) => (
                self.have_entered(post.round, call, &Needs::All),
                self.buffering.of_collective(),
                self.have_entered(post.round, call, &call.needs),
            ),
        };
        let (guard, optional) = passes(complete, readiness, early);
        self.buffers_optionally |= optional;
        (guard != Condition::TRUE)
            .then(|| Process::event(guard, name("e_wait", rank, index), Vec::new()))
    }

    fn have_entered(&self, round: usize, call: &Collective, needs: &Needs) -> Condition {
        let members = &call.group.members;
        let others = needs.members(members.len()).filter(|member| *member != call.member);
        Condition::all(others.map(|member| members[member as usize]).map(|rank| {
            match self.paths.rounds[round].entrants.contains(&rank) {
                true => Condition::is(&entered(round, rank), 1),
                false => Condition::FALSE,
            }
        }))
    }
}
