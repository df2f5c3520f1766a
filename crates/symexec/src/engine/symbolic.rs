//! Blocking-driven symbolic execution: the paper's Algorithms 2 and 3.
//!
//! Each rank runs until it blocks. When all have blocked, named receives match first. Otherwise the
//! state forks on every move that is enabled, and so on every wildcard pair of every rank. Nothing
//! is pruned or merged: this is the reference for the other engine.
//!
//! The paper has no optional buffering and no polls. Here the library makes up its mind once for each
//! call: it buffers, or says "not yet", at the first chance or never. Doing so later would lead to the
//! same states.

use csp::automaton::{Call, NodeId};
use csp::{
    Answer, Checker, Coverage, Log, Model, Move, Observer, Readiness, Retention, SearchEnd, State,
};

pub struct BlockingDriven;

/// A state with the forks that are still to be taken, last first.
struct Fork {
    state: State,
    moves: Vec<Move>,
    /// The calls that the library has declined to end early on the way here.
    declined: Vec<NodeId>,
    log: (usize, usize),
    nodes: usize,
}

impl Checker for BlockingDriven {
    fn check(&self, model: &mut Model<'_>, observer: &mut dyn Observer) -> Coverage {
        let mut coverage = Coverage::default();
        coverage.exhausted = explore(model, observer, &mut coverage).is_ok();
        coverage
    }
}

fn explore(
    model: &mut Model<'_>,
    observer: &mut dyn Observer,
    coverage: &mut Coverage,
) -> Result<(), SearchEnd> {
    let mut log = Log::default();
    let mut state = State::initial(model, &mut log)?;
    let mut forks: Vec<Fork> = Vec::new();
    let mut declined = Vec::new();
    loop {
        state.settle_reporting(model, &mut log, observer, &|_| false)?;
        model.retain(Retention::Snapshots);
        model.budget().count_state();
        let enabled = state.moves(model)?;
        if !enabled.first().is_some_and(|first| first.forced) {
            coverage.conclude(&state, model, &mut log, observer)?;
        }
        declined.retain(|node| model.ranks().any(|rank| state.node(rank) == Some(*node)));
        let mut moves: Vec<Move> = enabled.iter().rev().map(|enabled| enabled.what).collect();
        moves.retain(|what| {
            hasty_call(&state, model, *what).is_none_or(|node| !declined.contains(&node))
        });
        // A branch on an input is part of running its rank, and comes before any matching.
        let branches = |what: &Move| matches!(what, Move::Return { answer: Answer::Value(_), .. });
        if let Some(rank) = moves.iter().copied().rfind(branches).map(Move::rank) {
            moves.retain(|what| branches(what) && what.rank() == rank);
        }
        if moves.is_empty() {
            let Some(fork) = forks.last() else { return Ok(()) };
            log.rewind(fork.log);
            model.truncate(fork.nodes);
            model.budget().count_path();
        } else {
            forks.push(Fork { state, moves, declined, log: log.mark(), nodes: model.node_count() });
        }
        let Some(mut fork) = forks.pop() else { return Ok(()) };
        let next = fork.moves.pop();
        // The forks still to be taken cover the runs in which their calls end early.
        let others = fork.moves.iter().filter_map(|what| hasty_call(&fork.state, model, *what));
        declined = fork.declined.iter().copied().chain(others).collect();
        state = fork.state.clone();
        if !fork.moves.is_empty() {
            forks.push(fork);
        }
        next.into_iter().try_for_each(|what| state.apply(model, what, &mut log))?;
    }
}

/// The call that a move of a settled state ends early, if that depends on no other rank.
fn hasty_call(state: &State, model: &mut Model<'_>, what: Move) -> Option<NodeId> {
    let Move::Return { rank, answer } = what else { return None };
    let node = state.node(rank)?;
    let hasty = match (answer, &model.node(node).call) {
        (Answer::All, Call::Wait(wait)) => {
            !wait.polls && state.readiness_of_all(model, rank, &wait.slots) == Readiness::Optional
        }
        // This excludes a "not yet" that is only said when nothing else can move. It also excludes
        // runs with windows, where the answer may update the rank's memory.
        (Answer::NotYet, _) => {
            !state.has_windows() && state.own_moves(model, rank).iter().any(|own| own.what == what)
        }
        _ => false,
    };
    hasty.then_some(node)
}
