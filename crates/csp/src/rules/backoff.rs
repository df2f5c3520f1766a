//! Exponential backoff, so that a reduction's trial run does not fail again at every state.

use rustc_hash::FxHashMap;

use crate::vocabulary::{Rank, SiteId};

#[derive(Default)]
struct Tries {
    /// In a row.
    failures: u32,
    skips: u64,
}

/// For each rank's call, how its trials have gone.
#[derive(Default)]
pub struct Backoff(FxHashMap<(Rank, SiteId), Tries>);

impl Backoff {
    /// Whether to try a call now. The try counts as failed until it has [succeeded](Self::succeed).
    pub fn is_due(&mut self, call: (Rank, SiteId)) -> bool {
        let tries = self.0.entry(call).or_default();
        if tries.skips > 0 {
            tries.skips -= 1;
            return false;
        }
        tries.skips = (1 << (tries.failures / 2).min(40)) - 1;
        tries.failures += 1;
        true
    }

    pub fn succeed(&mut self, call: (Rank, SiteId)) {
        self.0.remove(&call);
    }
}
