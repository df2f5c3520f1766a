//! The C library, as glibc on x86-64 behaves. One file for each area.

mod allocation;
mod ctype;
mod errno;
mod estimate;
mod files;
mod format;
mod host;
mod math;
mod names;
mod number;
mod process;
mod search;
mod statics;
mod string;
mod system;
mod time;

pub use self::names::{plain_name, refusal};
use super::{Call, Shim};
use crate::interpreter::Result;
use crate::memory::Region;
use crate::value::Pointer;

pub const TABLES: &[&[Shim]] = &[
    allocation::SHIMS,
    ctype::SHIMS,
    errno::SHIMS,
    files::DESCRIPTORS,
    files::DIRECTORIES,
    files::STREAMS,
    files::TRANSFERS,
    format::PRINT,
    format::SCAN,
    math::EXACT,
    math::INTRINSICS,
    math::IRREGULAR,
    math::SHIMS,
    number::SHIMS,
    process::SHIMS,
    search::SHIMS,
    string::SHIMS,
];

#[derive(Clone, Debug, Default, Hash)]
pub struct State {
    errno: errno::State,
    files: files::State,
    process: process::State,
    statics: statics::State,
}

#[derive(Default)]
pub struct Shared {
    files: files::Shared,
}

/// Sets up the library's globals for one rank, and returns its environment vector.
pub fn start(call: &mut Call) -> Result<Pointer> {
    process::start(call);
    errno::start(call)?;
    files::start(call)?;
    call.allocate(Region::Library, 8, true)
}
