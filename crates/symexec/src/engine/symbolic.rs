//! Blocking-driven symbolic execution: the paper's Algorithms 2 and 3.
//!
//! Each rank runs until it blocks. When all have blocked, named receives match first. Otherwise the
//! state forks on every move that is enabled, and so on every wildcard pair of every rank. Nothing
//! is pruned or merged: this is the reference for the other engine.

use csp::{Answer, Checker, Coverage, Log, Model, Move, Observer, Retention, SearchEnd, State};

pub struct BlockingDriven;

/// A state with the forks that are still to be taken, last first.
struct Fork {
    state: State,
    moves: Vec<Move>,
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
    loop {
        state.settle_reporting(model, &mut log, observer, &|_| false)?;
        model.retain(Retention::Snapshots);
        model.budget().count_state();
        let enabled = state.moves(model)?;
        if !enabled.first().is_some_and(|first| first.forced) {
            coverage.conclude(&state, model, &mut log, observer)?;
        }
        let mut moves: Vec<Move> = enabled.iter().rev().map(|enabled| enabled.what).collect();
        // A branch on an input is part of running its rank, and comes before any matching.
        let branches = |what: &Move| matches!(what, Move::Return { answer: Answer::Value(_), .. });
        if let Some(rank) = moves.iter().copied().rfind(branches).map(Move::rank) {
            moves.retain(|what| branches(what) && what.rank() == rank);
        }
        let mut next = moves.pop();
        if !moves.is_empty() {
            forks.push(Fork {
                state: state.clone(),
                moves,
                log: log.mark(),
                nodes: model.node_count(),
            });
        }
        while next.is_none() {
            let Some(fork) = forks.last_mut() else { return Ok(()) };
            next = fork.moves.pop();
            if next.is_none() {
                forks.pop();
                continue;
            }
            state = fork.state.clone();
            log.rewind(fork.log);
            model.truncate(fork.nodes);
            model.budget().count_path();
        }
        next.into_iter().try_for_each(|what| state.apply(model, what, &mut log))?;
    }
}
