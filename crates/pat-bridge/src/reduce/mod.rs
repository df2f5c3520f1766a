//! Choosing, of a settled state's moves, those that the search has to take.

mod fan_in;
mod source_set;
mod symmetry;
mod windows;

use csp::{Enabled, Interrupt, Model, Move, Retention, State, Transfer};

pub use self::symmetry::Symmetry;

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
    /// Of workers that behave alike, one stands for all. Needs `merging`.
    pub symmetry: bool,
    /// What a rank can still send is read from its automaton. Needs `merging`.
    pub outlooks: bool,
    /// How many states are searched before symmetry and outlooks, which have a cost of their own.
    pub patience: usize,
}

impl Reductions {
    pub const NONE: Reductions = Reductions {
        opacity: false,
        merging: false,
        source_sets: false,
        fan_ins: false,
        symmetry: false,
        outlooks: false,
        patience: 0,
    };

    /// Makes the model ready for states to be copied.
    pub(crate) fn prepare(self, model: &mut Model<'_>) {
        model.retain(if self.merging { Retention::Automata } else { Retention::Snapshots });
        if self.opacity {
            model.enable_opacity();
        }
    }
}

impl Default for Reductions {
    fn default() -> Self {
        Reductions {
            opacity: true,
            merging: true,
            source_sets: true,
            fan_ins: true,
            symmetry: true,
            outlooks: true,
            patience: 256,
        }
    }
}

/// The branches to take from a state that has `moves`. Each is a move, or a few in a row. The
/// `visible` events keep every order that they can have.
pub fn branches(
    state: &State,
    model: &mut Model<'_>,
    moves: &[Enabled],
    reductions: Reductions,
    visible: &dyn Fn(&Transfer) -> bool,
) -> Result<Vec<Vec<Move>>, Interrupt> {
    // Both arguments below need a message to stay where it is until it matches.
    let reducible = moves.len() > 1 && !state.has_cancellable_send(model);
    if reductions.source_sets && state.is_busy_with_windows(model) {
        return windows::branches(state, model, moves);
    }
    let mut chosen = None;
    if reducible && reductions.source_sets {
        chosen = source_set::smallest(state, model, moves, visible);
    }
    if reducible
        && reductions.fan_ins
        && !state.has_windows()
        && chosen.as_ref().is_none_or(|set| set.len() > 1)
        && let Some(matches) = fan_in::one_order(state, model, moves)?
        && !could_show(state, &matches, visible)
    {
        return Ok(vec![matches]);
    }
    let chosen = chosen.unwrap_or_else(|| moves.iter().map(|enabled| enabled.what).collect());
    Ok(chosen.into_iter().map(|what| vec![what]).collect())
}

/// Whether a sender that a fan-in's `moves` take from has a message whose match is visible.
fn could_show(state: &State, moves: &[Move], visible: &dyn Fn(&Transfer) -> bool) -> bool {
    let Some(receiver) = moves.first().map(|what| what.rank()) else { return false };
    state.messages(receiver).any(|(sender, operation)| {
        operation.as_send().is_some_and(|send| visible(&Transfer::of(sender, send, true)))
            && moves
                .iter()
                .any(|what| matches!(what, Move::Match { sender: s, .. } if *s == sender))
    })
}

/// The moves that no branch takes alone.
pub fn spared(moves: &[Enabled], branches: &[Vec<Move>]) -> Vec<Move> {
    let mut taken: Vec<Move> =
        branches.iter().filter(|branch| branch.len() == 1).map(|b| b[0]).collect();
    taken.sort_unstable();
    let moves = moves.iter().map(|enabled| enabled.what);
    moves.filter(|what| taken.binary_search(what).is_err()).collect()
}
