//! A quick look for shallow faults, between the stages of a long search.
//!
//! A depth-first search varies its latest choices first, so in a large space it never comes back to
//! the early ones. The scout tries the runs that depart from the default once, earliest departure
//! first, then those that depart twice, and so on while its allowance lasts. It proves nothing.

use csp::{Coverage, Log, Model, Move, Observer, SearchEnd, State};
use rustc_hash::FxHashMap;

use crate::reduce::{self, Reductions};

struct Branch {
    state: State,
    log: (usize, usize),
    moves: Vec<Move>,
    /// How often the run may still depart from the default.
    departures: u32,
}

/// Looks at up to `states` states below `root`, to which `log` leads.
pub fn scout(
    (root, mut log): (&State, Log),
    model: &mut Model<'_>,
    observer: &mut dyn Observer,
    reductions: Reductions,
    states: usize,
) -> Result<(), SearchEnd> {
    let (start, mut allowance) = (log.mark(), 0..states);
    // By digest, the most departures with which a state has been left.
    let mut seen: FxHashMap<u128, u32> = FxHashMap::default();
    for departures in 1.. {
        let mut stack =
            vec![Branch { state: root.clone(), log: start, moves: Vec::new(), departures }];
        while let Some(Branch { mut state, log: mark, moves, departures }) = stack.pop() {
            if allowance.next().is_none() {
                return Ok(());
            }
            log.rewind(mark);
            moves.into_iter().try_for_each(|what| state.apply(model, what, &mut log))?;
            state.settle_reporting(model, &mut log, observer, &|_| false)?;
            let digest = state.digest();
            if seen.get(&digest).is_some_and(|most| *most >= departures) {
                continue;
            }
            seen.insert(digest, departures);
            let enabled = state.moves(model)?;
            if !enabled.first().is_some_and(|first| first.forced) {
                Coverage::default().conclude(&state, model, &mut log, observer)?;
            }
            // The default goes on the stack first, so that the departures from it are tried before.
            let branches = reduce::branches(&state, model, &enabled, reductions, &|_| false)?;
            for (index, moves) in branches.into_iter().enumerate() {
                let Some(departures) = departures.checked_sub((index > 0).into()) else { break };
                stack.push(Branch { state: state.clone(), log: log.mark(), moves, departures });
            }
        }
    }
    Ok(())
}
