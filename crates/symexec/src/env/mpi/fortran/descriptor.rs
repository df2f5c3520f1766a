//! Reads the descriptor that flang passes for a buffer: a `CFI_cdesc_t`.

use ir::code::Ty;
use ir::program::ScalarClass;

use crate::env::Call;
use crate::exec::{Declared, Result};
use crate::value::Pointer;

const ELEMENT_BYTES: i64 = 8;
const RANK: i64 = 20;
const TYPE: i64 = 21;
/// Each dimension has a lower bound, an extent and a stride.
const DIMENSIONS: i64 = 24;
const DIMENSION_BYTES: i64 = 24;

/// By flang's codes for them.
const TYPES: [(u64, &str, ScalarClass); 12] = [
    (7, "integer(1)", ScalarClass::Signed),
    (8, "integer(2)", ScalarClass::Signed),
    (9, "integer(4)", ScalarClass::Signed),
    (10, "integer(8)", ScalarClass::Signed),
    (13, "logical(2)", ScalarClass::Bool),
    (14, "logical(4)", ScalarClass::Bool),
    (15, "logical(8)", ScalarClass::Bool),
    (27, "real(4)", ScalarClass::Float),
    (28, "real(8)", ScalarClass::Float),
    (34, "complex(4)", ScalarClass::Complex),
    (35, "complex(8)", ScalarClass::Complex),
    (39, "logical(1)", ScalarClass::Bool),
];

#[derive(Clone, Copy, Debug)]
pub struct Dimension {
    /// It is -1 for the last one of an assumed-size array.
    pub extent: i64,
    /// In bytes.
    pub stride: i64,
}

#[derive(Clone, Debug)]
pub struct Descriptor {
    pub base: Pointer,
    pub element_bytes: u64,
    /// With its name. `None` for characters and derived types.
    ty: Option<(&'static str, ScalarClass)>,
    pub dimensions: Vec<Dimension>,
}

impl Descriptor {
    /// Gives only the base of an array that has none, whose other fields may have no value.
    pub fn read(call: &mut Call, at: Pointer) -> Result<Descriptor> {
        let base = call.read_pointer(at)?;
        let mut field = |offset: i64, bits: u8| {
            let value = call.load(at.plus(offset), Ty::Int(bits))?;
            call.known(value, bits.into())
        };
        let mut descriptor =
            Descriptor { base, element_bytes: 0, ty: None, dimensions: Vec::new() };
        if base.is_null() {
            return Ok(descriptor);
        }
        descriptor.element_bytes = field(ELEMENT_BYTES, 64)?;
        let code = field(TYPE, 8)?;
        descriptor.ty = TYPES.iter().find(|it| it.0 == code).map(|&(_, name, class)| (name, class));
        for dimension in 0..field(RANK, 8)? as i64 {
            let start = DIMENSIONS + dimension * DIMENSION_BYTES;
            let (extent, stride) = (field(start + 8, 64)? as i64, field(start + 16, 64)? as i64);
            descriptor.dimensions.push(Dimension { extent, stride });
        }
        Ok(descriptor)
    }

    /// The bytes of all elements. An assumed-size array has no end.
    pub fn bytes(&self) -> u64 {
        let extents = self.dimensions.iter().map(|dimension| dimension.extent as u64);
        extents.fold(self.element_bytes, u64::saturating_mul)
    }

    pub fn is_contiguous(&self) -> bool {
        let mut expected = self.element_bytes as i64;
        let follows = |&Dimension { extent, stride }: &Dimension| {
            let fits = extent == 1 || stride == expected;
            expected = expected.wrapping_mul(extent);
            fits
        };
        self.dimensions.iter().all(follows) || self.bytes() == 0
    }

    /// How far from the base a byte lies, given its place in array element order.
    pub fn offset_of(&self, byte: u64) -> i64 {
        let (mut element, mut offset) = (byte / self.element_bytes, byte % self.element_bytes);
        for dimension in &self.dimensions {
            let subscript = element % dimension.extent as u64;
            offset = offset.wrapping_add(subscript.wrapping_mul(dimension.stride as u64));
            element /= dimension.extent as u64;
        }
        offset as i64
    }

    /// The type at an address, if that is in a contiguous array of numbers.
    pub fn declared(&self, at: Pointer) -> Option<Declared<'static>> {
        let inside = |offset: &u64| at.object() == self.base.object() && *offset < self.bytes();
        let offset = at.0.checked_sub(self.base.0).filter(inside)?;
        let ((name, class), size) = (self.ty.filter(|_| self.is_contiguous())?, self.element_bytes);
        Some(Declared::Scalar { name, class, size, offset: offset % size, in_array: false })
    }
}
