//! Chapter 7 of MPI 4.1: groups, contexts, communicators and caching.

pub mod attribute;
pub mod communicator;
pub mod constructor;
pub mod group;
pub mod intercommunicator;
pub mod split;

use crate::env::Shim;

pub const TABLES: &[&[Shim]] = &[
    attribute::SHIMS,
    communicator::SHIMS,
    constructor::SHIMS,
    group::SHIMS,
    intercommunicator::SHIMS,
    split::SHIMS,
];
