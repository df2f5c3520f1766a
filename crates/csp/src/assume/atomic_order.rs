//! Silent atomics: abstraction refinement of happens-before.
//!
//! Whoever fetches an atomic update learns all that its origin knew. On a counter that ranks compete
//! for, the vector clocks therefore record who drew last, who before that, and so on: n! states for
//! each value. Most counters order nothing, so a large search lets their updates hand on nothing.
//!
//! With less order, every race still shows. Where none shows, each load is ordered with each update
//! of its bytes by what remains, and so reads the same. Three things may be the abstraction's doing:
//!
//! - A race.
//! - A fault or an end that a rank comes to while its own window memory lags behind, since the model
//!   may not have heard of the load that led there.
//! - A cycle, whose states may differ in their clocks.
//!
//! None of them is reported. The search starts again, and the updates that were silent hand on
//! their past from then on.
//!
//! A counter under an exclusive lock has the same n! states in the records of its accesses. There an
//! access replaces the equal one of the holder before it. That assumes nothing: whatever is
//! concurrent with the earlier access, and still to come, is concurrent with the later one too.

use rustc_hash::FxHashSet;

use super::Resource;

#[derive(Debug, Default)]
pub struct AtomicOrder {
    pub enabled: bool,
    /// The bytes whose updates have handed on nothing in this search.
    silent: FxHashSet<Resource>,
    /// Those whose updates always hand on their past.
    ordering: FxHashSet<Resource>,
    refuted: bool,
}

impl AtomicOrder {
    /// Whether an update of some bytes may hand on nothing.
    pub fn assume_silent(&mut self, resource: Resource) -> bool {
        let silent = self.enabled && !self.ordering.contains(&resource);
        self.silent.extend(silent.then_some(resource));
        silent
    }

    /// Whether no update has been silent.
    pub fn is_exact(&self) -> bool {
        self.silent.is_empty()
    }

    /// For a result that holds only if the order is exact. If it is not, the search is refuted.
    pub fn require_exact(&mut self) -> bool {
        self.refuted |= !self.is_exact();
        !self.refuted
    }

    pub fn is_refuted(&self) -> bool {
        self.refuted
    }

    /// Whether an assumption made since the last call has turned out wrong.
    pub fn take_refuted(&mut self) -> bool {
        let silent = std::mem::take(&mut self.silent);
        if self.refuted {
            self.ordering.extend(silent);
        }
        std::mem::take(&mut self.refuted)
    }
}
