//! Choosing, of a settled state's moves, those that the search has to take.

mod fan_in;
mod source_set;

use csp::{Enabled, Interrupt, Model, Move, State};

/// Each can be switched off. None changes a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// Results stay opaque until a rank decides on them.
    pub opacity: bool,
    /// Equal rank states are one node.
    pub merging: bool,
    /// Only the moves that bear on one choice are taken, optional buffering included.
    pub source_sets: bool,
    /// Wildcards whose order cannot matter are taken in one order.
    pub fan_ins: bool,
}

impl Reductions {
    pub const NONE: Reductions =
        Reductions { opacity: false, merging: false, source_sets: false, fan_ins: false };
}

impl Default for Reductions {
    fn default() -> Self {
        Reductions { opacity: true, merging: true, source_sets: true, fan_ins: true }
    }
}

/// The branches to take from a state that has `moves`. Each is a move, or a few in a row.
pub fn branches(
    state: &State,
    model: &mut Model<'_>,
    moves: &[Enabled],
    reductions: Reductions,
) -> Result<Vec<Vec<Move>>, Interrupt> {
    let semantics = model.semantics();
    // Both arguments below need a pending operation to stay pending until it matches, and an early
    // post to be as good as a late one.
    let reducible = moves.len() > 1 && !semantics.cancels && !semantics.ready_sends;
    let mut chosen = None;
    if reducible && reductions.source_sets {
        chosen = source_set::smallest(state, model, moves);
    }
    if reducible
        && reductions.fan_ins
        && chosen.as_ref().is_none_or(|set| set.len() > 1)
        && let Some(matches) = fan_in::one_order(state, model, moves)?
    {
        return Ok(vec![matches]);
    }
    let chosen = chosen.unwrap_or_else(|| moves.iter().map(|enabled| enabled.what).collect());
    Ok(chosen.into_iter().map(|what| vec![what]).collect())
}
