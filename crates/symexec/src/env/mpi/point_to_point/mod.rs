//! Chapter 3 of MPI 4.1: point-to-point communication.

pub mod buffered;
pub mod completion;
pub mod probe;
pub mod send_receive;

use crate::env::Shim;

pub const TABLES: &[&[Shim]] =
    &[buffered::SHIMS, completion::SHIMS, probe::SHIMS, send_receive::SHIMS];
