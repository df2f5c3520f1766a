//! Chapter 9 of MPI 4.1: environmental management.

pub mod allocation;
pub mod handler;
pub mod inquiry;

use crate::env::Shim;

pub const TABLES: &[&[Shim]] = &[allocation::SHIMS, handler::SHIMS, inquiry::SHIMS];
