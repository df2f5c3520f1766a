//! The name of a term. The terms themselves are kept a layer above.

use std::num::NonZeroU32;

/// A term's operands have lower numbers than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(NonZeroU32);

impl TermId {
    /// The term at this place in the table of terms.
    pub fn from_index(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    pub fn pack(term: Option<TermId>) -> u32 {
        term.map_or(0, |term| term.0.get())
    }

    pub fn unpack(number: u32) -> Option<TermId> {
        NonZeroU32::new(number).map(TermId)
    }
}
