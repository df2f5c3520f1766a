//! What the searches of a model have met, for those who ask afterwards.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::vocabulary::{Rank, Transfer};

#[derive(Debug, Default)]
pub struct Usage {
    /// The events of some run.
    pub transfers: FxHashSet<Transfer>,
    /// By sender and receiver, the most messages that were under way at once.
    pub backlogs: FxHashMap<(Rank, Rank), usize>,
}
