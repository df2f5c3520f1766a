//! What no export can express exactly.

use csp::automaton::{Call, Ending, NodeId, Outcome, Step};
use csp::{POLL_BOUND, digest};
use rustc_hash::FxHashMap;

use super::automaton::Automaton;
use super::grow::Grown;
use super::{Language, Refusal};

pub fn check_calls(automaton: &Automaton) -> Result<(), Refusal> {
    if automaton.edges().flat_map(|edge| &edge.steps).any(|s| matches!(s, Step::Window(_))) {
        return Err(Refusal(format!("rank {} uses one-sided communication", automaton.rank)));
    }
    automaton.nodes.keys().try_for_each(|node| check_polls(automaton, *node))?;
    check_claims(automaton)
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

/// Checks that the runs end in ways for which the language gives a formula our meaning.
pub fn check_endings(grown: &Grown, language: Language) -> Result<(), Refusal> {
    if grown.cyclic {
        return Err(Refusal(
            "some runs never end, and a formula would also be checked on those that starve a rank"
                .to_owned(),
        ));
    }
    for automaton in &grown.automata {
        for ending in automaton.endings() {
            let what = match ending {
                Ending::Finished => continue,
                Ending::Aborted if language == Language::Promela => continue,
                Ending::Aborted => "abort",
                Ending::Excluded => "break an assumption",
                Ending::Failed | Ending::Unknown(_) => "fail",
            };
            return Err(Refusal(format!(
                "rank {} can {what}, and a formula would take such a run for a complete one",
                automaton.rank
            )));
        }
    }
    Ok(())
}
