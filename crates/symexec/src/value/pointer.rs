//! Concrete addresses.

use ir::program::OFFSET_BIAS;

use super::{Value, mask};

/// A concrete address: an object's number in the high half, a biased offset in the low one.
/// Whatever keeps an address for later keeps it as this type, so that a fingerprint follows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pointer(pub u64);

impl Pointer {
    pub const NULL: Pointer = Pointer(0);
    /// What is left of a pointer that strayed too far to name its object.
    pub const WILD: Pointer = Pointer(0x7fff_ffff << 32 | OFFSET_BIAS);

    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    /// Zero for null, and for the small integers that stand for handles.
    #[inline]
    pub fn object(self) -> u32 {
        (self.0 >> 32) as u32
    }

    pub fn offset(self) -> i64 {
        (self.0 & mask(32)) as i64 - OFFSET_BIAS as i64
    }

    /// The start of its object.
    pub fn base(self) -> Pointer {
        Pointer(self.0 & !mask(32) | OFFSET_BIAS)
    }

    /// Never yields another object. From null, it yields the address given.
    #[inline]
    pub fn plus(self, bytes: i64) -> Pointer {
        let moved = Pointer(self.0.wrapping_add(bytes as u64));
        if moved.object() == self.object() || self.object() == 0 { moved } else { Self::WILD }
    }
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Self {
        Value::plain(pointer.0)
    }
}
