//! What a register holds: a machine word, and what is not plain about it.

use std::hash::{Hash, Hasher};

use csp::{Field, Origin, Rank, SiteId};
use ir::program::OFFSET_BIAS;

use crate::fingerprint::Reference;
use crate::image::Place;
use crate::symbolic::TermId;

/// The low `bits` bits.
#[inline]
pub const fn mask(bits: u32) -> u64 {
    if bits >= 64 { u64::MAX } else { (1 << bits) - 1 }
}

/// Why some bits are not known, or where a pointer came from. Of two marks that meet, the lesser
/// stays. One is enough: an opaque origin is promoted, and then the other shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marked {
    Not,
    Opaque(Origin),
    /// The memory or the variable was made at this instruction.
    Uninitialized(Place),
    /// A pointer that this rank put in a message. Its bits are known.
    Foreign(Rank),
}

impl Mark {
    pub const NONE: Mark = Mark(0);
    const PAYLOAD_BITS: u32 = 30;

    pub fn opaque(site: SiteId, field: Field) -> Self {
        Mark(1 << Self::PAYLOAD_BITS | site.0 << 2 | field as u32)
    }

    pub fn uninitialized(place: Place) -> Self {
        Mark(2 << Self::PAYLOAD_BITS | place.0)
    }

    pub fn foreign(sender: Rank) -> Self {
        Mark(3 << Self::PAYLOAD_BITS | sender.0)
    }

    pub fn get(self) -> Marked {
        let payload = self.0 & mask(Self::PAYLOAD_BITS) as u32;
        match self.0 >> Self::PAYLOAD_BITS {
            0 => Marked::Not,
            1 => Marked::Opaque(Origin {
                site: SiteId(payload >> 2),
                field: Field::ALL[payload as usize & 3],
            }),
            2 => Marked::Uninitialized(Place(payload)),
            _ => Marked::Foreign(Rank(payload)),
        }
    }

    /// Whether the bits that carry it are unknown.
    pub fn poisons(self) -> bool {
        matches!(self.0 >> Self::PAYLOAD_BITS, 1 | 2)
    }

    pub fn is_opaque(self) -> bool {
        self.0 >> Self::PAYLOAD_BITS == 1
    }

    pub fn join(self, other: Mark) -> Mark {
        Mark(self.0.wrapping_sub(1).min(other.0.wrapping_sub(1)).wrapping_add(1))
    }
}

impl Hash for Mark {
    /// Where unknown bits came from does not bear on what a rank can do without knowing them.
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(if self.poisons() { self.0 >> Self::PAYLOAD_BITS } else { self.0 });
    }
}

/// Up to 64 bits, zero-extended. A symbolic value is a term. Either sort may have *poisoned* bits,
/// which are uninitialized or opaque. Opaque bits are zero, so that states with them merge.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Value {
    pub(crate) bits: u64,
    /// The mark in the low half and the term in the high one, so that zero is a plain word.
    pub(crate) meta: u64,
    /// Means nothing unless there is a mark. The fast path never writes it.
    poison: u64,
}

impl Value {
    #[inline]
    pub const fn plain(bits: u64) -> Self {
        Self { bits, meta: 0, poison: 0 }
    }

    /// A C `int`.
    pub const fn int(value: i32) -> Self {
        Self::plain(value as u32 as u64)
    }

    pub const fn double(value: f64) -> Self {
        Self::plain(value.to_bits())
    }

    pub fn symbolic(term: TermId) -> Self {
        Self::new(0, Some(term), 0, Mark::NONE)
    }

    /// A value of which no bit is known.
    pub fn poisoned(mark: Mark, width: u32) -> Self {
        Self::new(0, None, mask(width), mark)
    }

    #[inline]
    pub fn new(bits: u64, term: Option<TermId>, poison: u64, mark: Mark) -> Self {
        let mark = if poison == 0 && mark.poisons() { Mark::NONE } else { mark };
        let bits = if mark.is_opaque() { bits & !poison } else { bits };
        Self { bits, meta: u64::from(mark.0) | u64::from(TermId::pack(term)) << 32, poison }
    }

    /// The bits, if they are all there is to the value.
    #[inline]
    pub fn as_plain(self) -> Option<u64> {
        (self.meta == 0).then_some(self.bits)
    }

    pub fn mark(self) -> Mark {
        Mark(self.meta as u32)
    }

    pub fn term(self) -> Option<TermId> {
        TermId::unpack((self.meta >> 32) as u32)
    }

    pub fn poison(self) -> u64 {
        if self.mark().poisons() { self.poison } else { 0 }
    }
}

impl Hash for Value {
    /// As an integer. A value that may be an address is hashed by [`Value::hash_as_pointer`].
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.bits);
        self.hash_shadow(state);
    }
}

impl Value {
    pub fn hash_as_pointer<H: Hasher>(&self, state: &mut H) {
        match self.mark().get() {
            Marked::Foreign(_) => state.write_u64(self.bits),
            _ => Pointer(self.bits).hash(state),
        }
        self.hash_shadow(state);
    }

    fn hash_shadow<H: Hasher>(&self, state: &mut H) {
        state.write_u8((self.meta != 0).into());
        if self.meta != 0 {
            (self.mark(), self.poison(), self.term()).hash(state);
        }
    }
}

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

impl Hash for Pointer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Reference::Pointer(*self).write(state);
    }
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Self {
        Value::plain(pointer.0)
    }
}
