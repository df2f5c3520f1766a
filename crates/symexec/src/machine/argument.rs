//! The scalars that cross calls.

use ir::code::{Layout, Ty};

use crate::value::{Fingerprint, Pointer, Sink, Value};

/// A typed scalar that crosses a call, in either direction.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub ty: Ty,
    pub value: Value,
    /// The upper register of a wide scalar.
    pub high: Value,
    pub by_value: Option<Layout>,
}

impl Argument {
    #[inline]
    pub fn new(ty: Ty, value: Value) -> Self {
        Self { ty, value, high: Value::default(), by_value: None }
    }
}

impl From<Pointer> for Argument {
    fn from(pointer: Pointer) -> Self {
        Self::new(Ty::Ptr, pointer.into())
    }
}

impl From<i32> for Argument {
    fn from(value: i32) -> Self {
        Self::new(Ty::Int(32), Value::int(value))
    }
}

impl From<i64> for Argument {
    fn from(value: i64) -> Self {
        Self::new(Ty::Int(64), Value::plain(value as u64))
    }
}

impl From<u64> for Argument {
    fn from(value: u64) -> Self {
        Self::new(Ty::Int(64), Value::plain(value))
    }
}

impl From<f64> for Argument {
    fn from(value: f64) -> Self {
        Self::new(Ty::F64, Value::double(value))
    }
}

impl Fingerprint for Argument {
    fn fingerprint<S: Sink>(&self, sink: &mut S) {
        (self.ty, self.high).fingerprint(sink);
        if self.ty == Ty::Ptr {
            self.value.fingerprint_as_pointer(sink)
        } else {
            self.value.fingerprint(sink)
        }
    }
}
