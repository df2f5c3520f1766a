//! A log of the memory that instructions and shims touch, for whoever needs their footprints.

use std::cell::RefCell;

use crate::value::Pointer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    Read,
    /// The bytes were checked for a write, which may never come.
    Claim,
    Write,
    Create,
    Release,
    /// The object was handed out, to be changed in any way.
    Unknown,
}

/// Each touch with its first byte and its length. The default keeps nothing.
#[derive(Clone, Debug, Default)]
pub struct Touches(Option<RefCell<Vec<(Touch, Pointer, u64)>>>);

impl Touches {
    pub fn kept() -> Self {
        Self(Some(RefCell::default()))
    }

    #[inline]
    pub fn note(&self, touch: Touch, start: Pointer, length: u64) {
        if let Some(log) = &self.0 {
            log.borrow_mut().push((touch, start, length));
        }
    }

    /// Takes out all that has been noted.
    pub fn drain(&mut self) -> impl Iterator<Item = (Touch, Pointer, u64)> {
        self.0.iter_mut().flat_map(|log| log.get_mut().drain(..))
    }
}
