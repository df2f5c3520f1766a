//! Files that one rank changes and another looks at.
//!
//! Each rank has an overlay of its own, which is exact as long as none looks at what another changes.
//! So every look and every change, on any path of the search, is noted, and the second of two that
//! conflict gives up. A [hand-over](super::handover) starts a new epoch, in which all see the changes
//! of the last.

use csp::Rank;
use rustc_hash::FxHashMap;

use super::Key;
use crate::env::Call;
use crate::exec::Result;

/// Each look stands beside the change that would spoil it.
#[derive(Clone, Copy, Debug)]
pub enum WindowAction {
    Read,
    Write,
    FindMissing,
    Create,
    FindPresent,
    Remove,
}

/// For each epoch, file and action, up to two of the ranks that have done it.
#[derive(Default)]
pub struct Uses(FxHashMap<(u32, Key), [[Option<Rank>; 2]; 6]>);

pub fn note(call: &mut Call, file: &Key, action: WindowAction) -> Result<()> {
    if file.is_relative() || call.job().ranks == 1 {
        return Ok(());
    }
    super::handover::note_use(call, file, action as usize & 1 == 1);
    let (rank, epoch) = (call.rank(), call.files().handover.epoch);
    let uses = call.shared_mut().libc.files.uses.0.entry((epoch, file.clone())).or_default();
    if let Some(free) =
        uses[action as usize].iter_mut().find(|own| own.is_none_or(|own| own == rank))
    {
        *free = Some(rank);
    }
    let Some(&other) = uses[action as usize ^ 1].iter().flatten().find(|other| **other != rank)
    else {
        return Ok(());
    };
    let (looker, changer) = if action as usize & 1 == 0 { (rank, other) } else { (other, rank) };
    let (look, change) =
        [("reads", "writes"), ("looks for", "creates"), ("uses", "removes")][action as usize / 2];
    Err(call.unknown(format!(
        "rank {looker} {look} `{}`, which rank {changer} {change}, and ranks do not share files",
        file.display()
    )))
}
