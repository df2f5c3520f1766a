//! Chapter 8 of MPI 4.1: virtual topologies.

pub mod cartesian;
pub mod distributed_graph;
pub mod graph;
pub mod neighbourhood;
pub mod topology;

use crate::env::Shim;

pub const TABLES: &[&[Shim]] = &[
    cartesian::SHIMS,
    distributed_graph::SHIMS,
    graph::SHIMS,
    neighbourhood::SHIMS,
    topology::SHIMS,
];
