//! Grows a model until no reachable edge is open, and bounds its queues.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use csp::automaton::{Call, NodeId, Outcome, Step};
use csp::operation::Operation;
use csp::{Finding, Interrupt, Kind, Log, Model, Observer, POLL_BOUND, Rank, Transfer, digest};
use rustc_hash::FxHashMap;

use super::Refusal;
use super::automaton::Automaton;
use crate::{Native, Reductions};

/// The states times ranks that may go into measuring one receiver's queues.
const MEASURING_EFFORT: usize = 400_000;

/// By sender and receiver, how many messages can be under way at once.
pub type Capacities = BTreeMap<(Rank, Rank), usize>;

pub struct Grown {
    /// By rank.
    pub automata: Vec<Automaton>,
    pub deadlocks: bool,
    /// Whether some run can return to a state.
    pub cyclic: bool,
}

#[derive(Default)]
struct Faults {
    deadlocks: bool,
    /// A fault of a match or a collective that stops a rank, where its automaton would go on.
    halting: Option<Finding>,
}

impl Observer for Faults {
    fn found(&mut self, finding: Finding, _: &Log) -> ControlFlow<()> {
        self.deadlocks |= finding.kind == Kind::Deadlock;
        let kinds = [Kind::Truncation, Kind::TypeMismatch, Kind::CollectiveMismatch];
        if finding.fatal && kinds.contains(&finding.kind) {
            self.halting = Some(finding);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

impl Grown {
    pub fn whole(model: &mut Model<'_>) -> Result<Grown, Refusal> {
        Reductions::default().prepare(model);
        model.record_usage();
        let mut faults = Faults::default();
        let (_, cyclic) = Native::default().search(model, &mut faults, usize::MAX, &|_| false);
        if let Some(Finding { kind, message, .. }) = faults.halting {
            return Err(Refusal(format!("a run ends in an error[{}]: {message}", kind.name())));
        }
        let first_edges = model.start().unwrap_or_default();
        Refusal::unless_whole(model)?;

        let automaton = |(rank, first)| Automaton::new(model, rank, first);
        let automata: Vec<Automaton> = model.ranks().zip(first_edges).map(automaton).collect();
        for automaton in &automata {
            if automaton.edges().flat_map(|edge| &edge.steps).any(|s| matches!(s, Step::Window(_)))
            {
                let rank = automaton.rank;
                return Err(Refusal(format!("rank {rank} uses one-sided communication")));
            }
            automaton.nodes.keys().try_for_each(|node| check_polls(automaton, *node))?;
            check_claims(automaton)?;
        }
        Ok(Grown { automata, deadlocks: faults.deadlocks, cyclic })
    }

    /// The exact capacities where a short search finds them, and otherwise bounds that follow from
    /// the automata. It is an interrupt if that search changes the model.
    pub fn capacities(
        &self,
        model: &mut Model<'_>,
    ) -> Result<Result<Capacities, Refusal>, Interrupt> {
        let mut senders: BTreeMap<Rank, BTreeSet<Rank>> = BTreeMap::new();
        for automaton in &self.automata {
            for send in automaton.operations().filter_map(|operation| operation.as_send()) {
                senders.entry(send.dest).or_default().insert(automaton.rank);
            }
        }
        let mut capacities = Capacities::new();
        for (receiver, senders) in senders {
            let bounds = senders.iter().map(|sender| self.bound(model, *sender, receiver));
            let bounds: Vec<Option<usize>> = bounds.collect();
            let measured =
                bounds.iter().any(|bound| *bound != Some(1)) && self.measure(model, receiver)?;
            for (sender, bound) in senders.into_iter().zip(bounds) {
                let exact = measured.then(|| backlog(model, sender, receiver));
                let Some(capacity) = exact.or(bound) else {
                    let why = format!(
                        "no bound was found for the messages from rank {sender} to rank {receiver}"
                    );
                    return Ok(Err(Refusal(why)));
                };
                capacities.insert((sender, receiver), capacity.max(1));
            }
        }
        Ok(Ok(capacities))
    }

    /// A run sends no more than the sender's longest path posts, and no more than the receiver's
    /// takes plus what is left at the end. The search that grew the model saw every end.
    fn bound(&self, model: &Model<'_>, sender: Rank, receiver: Rank) -> Option<usize> {
        let sends = |operation: &Operation| operation.as_send().is_some_and(|s| s.dest == receiver);
        self.automata[sender.index()].most(sends).or_else(|| {
            let automaton = &self.automata[receiver.index()];
            let claims = automaton.nodes.values().any(|node| super::machine::claims(&node.call));
            let takes = automaton.most(|operation| {
                operation.as_receive().is_some_and(|r| r.pattern.source.is_none_or(|s| s == sender))
            });
            Some(takes.filter(|_| !claims)? + backlog(model, sender, receiver))
        })
    }

    /// Tries the receiver's matches in every order and as late as can be, which shows its queues at
    /// their longest. Returns whether that came to an end.
    fn measure(&self, model: &mut Model<'_>, receiver: Rank) -> Result<bool, Interrupt> {
        let late = |event: &Transfer| event.matched && event.receiver == receiver;
        let most_states = MEASURING_EFFORT / self.automata.len();
        let (coverage, _) =
            Native::default().search(model, &mut Faults::default(), most_states, &late);
        model.check_budget()?;
        match self.automata.iter().all(|automaton| automaton.is_current(model)) {
            true => Ok(coverage.exhausted),
            false => Err(Interrupt::Restart),
        }
    }
}

fn backlog(model: &Model<'_>, sender: Rank, receiver: Rank) -> usize {
    model.usage().and_then(|usage| usage.backlogs.get(&(sender, receiver)).copied()).unwrap_or(0)
}

/// An export lets a poll say "not yet" any number of times. That is the model only if the bound on
/// such answers cuts nothing off before the rank succeeds or is in a busy loop.
fn check_polls(automaton: &Automaton, mut node: NodeId) -> Result<(), Refusal> {
    let mut misses: FxHashMap<u128, u8> = FxHashMap::default();
    while let call = &automaton.nodes[&node].call
        && let (true, Some(site)) = (call.polls(), call.site())
        && automaton.busy_loop(node).is_none()
    {
        let key = match call {
            Call::Probe(probe) => digest(probe),
            Call::Wait(wait) => digest(wait),
            _ => 0,
        };
        let count = misses.entry(key).or_default();
        *count += 1;
        let Some(edge) = automaton.miss(node).filter(|_| *count <= POLL_BOUND) else {
            return Err(Refusal(format!(
                "rank {} repeats `{}` at {} in a loop that changes its state, and the model \
                 follows only {POLL_BOUND} answers of \"not yet\" in a row",
                automaton.rank, site.function, site.location
            )));
        };
        node = edge.target;
    }
    Ok(())
}

/// An export completes a send at its matched probe, which is exact if the receive comes next.
fn check_claims(automaton: &Automaton) -> Result<(), Refusal> {
    for node in automaton.nodes.values() {
        for (outcome, edge) in &node.edges {
            if let (Outcome::Claimed(claim, _), Some(site)) = (outcome, node.call.site())
                && !matches!(edge.steps.first(), Some(Step::Fetch(fetched)) if fetched == claim)
            {
                return Err(Refusal(format!(
                    "rank {} does not receive at once what the `{}` at {} takes",
                    automaton.rank, site.function, site.location
                )));
            }
        }
    }
    Ok(())
}
