//! What a rank that is stuck on a window waits for.

use crate::rules::{Hindrance, State};
use crate::vocabulary::Rank;
use crate::vocabulary::operation::Operation;

/// The rank that a synchronization waits for.
pub fn peer(state: &State, rank: Rank, operation: &Operation) -> Option<Rank> {
    let (Hindrance::Lock { holder: peer, .. } | Hindrance::Post(peer) | Hindrance::Complete(peer)) =
        state.hindrance(rank, operation)?;
    Some(peer)
}

/// What a rank that is stuck in a synchronization waits for, and what to do about it.
pub fn wait(state: &State, rank: Rank, operation: &Operation) -> (String, &'static str) {
    match state.hindrance(rank, operation) {
        Some(Hindrance::Lock { target, holder, site, holds }) => (
            format!(
                "the lock on rank {target}'s window, which rank {holder} {} since {}",
                if holds { "holds" } else { "wants" },
                site.location
            ),
            "take locks in one order, and wait for no other rank while holding one",
        ),
        Some(Hindrance::Post(target)) => (
            format!("rank {target} to call `MPI_Win_post`"),
            "call `MPI_Win_post` before `MPI_Win_start`, with groups that match",
        ),
        Some(Hindrance::Complete(origin)) => (
            format!("rank {origin} to call `MPI_Win_complete`"),
            "give `MPI_Win_post` and `MPI_Win_start` groups that match",
        ),
        None => (
            "a change in a window that no rank is bound to make".to_owned(),
            "update the location on every path, and flush the update before waiting for anything",
        ),
    }
}
