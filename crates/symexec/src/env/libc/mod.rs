//! The C library, as glibc on x86-64 behaves. One file for each area.

mod allocation;
mod process;

use super::{Call, Shim};
use crate::interpreter::Result;
use crate::memory::Region;
use crate::value::Pointer;

pub const TABLES: &[&[Shim]] = &[allocation::SHIMS, process::SHIMS];

#[derive(Clone, Debug, Default, Hash)]
pub struct State {
    process: process::State,
}

/// Sets up the library's globals for one rank, and returns its environment vector.
pub fn start(call: &mut Call) -> Result<Pointer> {
    process::start(call);
    call.allocate(Region::Library, 8, true)
}
