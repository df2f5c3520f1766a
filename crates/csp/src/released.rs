//! Earlier names of public methods.

use crate::assume::WalkBounds;
use crate::rules::Model;
use crate::vocabulary::{Finding, Kind};

impl Finding {
    #[deprecated = "renamed to `non_fatal`"]
    pub fn survivable(kind: Kind, message: impl Into<String>) -> Self {
        Self::non_fatal(kind, message)
    }
}

impl Model<'_> {
    #[deprecated = "renamed to `incompleteness`"]
    pub fn gap(&self) -> Option<&str> {
        self.incompleteness()
    }

    #[deprecated = "renamed to `note_incompleteness`"]
    pub fn note_gap(&mut self, reason: impl Into<String>) {
        self.note_incompleteness(reason);
    }

    #[deprecated = "use `enable_send_reachability`"]
    pub fn enable_outlooks(&mut self) {
        self.enable_send_reachability(WalkBounds::default());
    }

    #[deprecated = "use `take_refuted`, or search under `drive`"]
    pub fn outgrew_answers(&mut self) -> bool {
        self.take_refuted().is_some()
    }

    #[deprecated = "use `review_assumptions`"]
    pub fn outgrew_answers_so_far(&self) -> bool {
        self.ledger.refuted_so_far(self.automata.nodes()).is_some()
    }
}
