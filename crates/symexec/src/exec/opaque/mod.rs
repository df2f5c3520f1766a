//! What a rank can do with an opaque value short of observing it, and what else it makes opaque.
//!
//! Each mechanism replaces some values by opaque ones, which stand for all that they could be. A
//! decision on one still starts the search again with its origin exact.

mod dead_memory;
mod index;
mod join;
mod traffic;
mod variants;

use csp::{Kind, Severity};

pub use self::dead_memory::DeadMemory;
pub use self::index::Indices;
pub use self::join::{Aside, Joins};
pub use self::traffic::Traffic;
use super::{Dispatch, World};

impl<L: Dispatch> World<'_, L> {
    /// Whether values may be made opaque. A replay is exact. Arithmetic on opaque values is not
    /// checked, so none are added where undefined arithmetic is an error.
    pub fn may_abstract(&self) -> bool {
        self.replay.as_ref().is_none_or(|replay| replay.abstracted)
            && self.job.filter.severity_of(Kind::UndefinedArithmetic, false)
                != Some(Severity::Error)
    }
}
