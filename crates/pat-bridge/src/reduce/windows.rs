//! The moves to take while ranks wait on windows, where the reductions for messages do not apply.
//!
//! A lock or an atomic operation without a rival commutes with every other move, and is taken
//! alone. A rank that leaves `MPI_Win_lock` early only to wait for the same lock again might as
//! well have stayed.

use csp::{Enabled, Interrupt, Model, Move, State};

pub fn choose(
    state: &State,
    model: &mut Model<'_>,
    moves: &[Enabled],
) -> Result<Vec<Move>, Interrupt> {
    let moves = moves.iter().map(|enabled| enabled.what);
    if let Some(alone) = moves.clone().find(|what| state.is_unrivalled(model, *what)) {
        return Ok(vec![alone]);
    }
    let mut chosen = Vec::new();
    for what in moves {
        if !state.is_futile(model, what)? {
            chosen.push(what);
        }
    }
    Ok(chosen)
}
