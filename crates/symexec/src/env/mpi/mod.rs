//! MPI, one file for each chapter or mechanism. These functions check their arguments, move data
//! between buffers and payloads, and post operations. What matches what is decided in `csp`.

mod allocation;
mod argument;
mod attribute;
mod buffer;
mod buffered;
mod cartesian;
mod collective;
mod communicator;
mod completion;
mod constants;
mod constructor;
mod datatype;
mod declared;
mod distributed_graph;
mod error;
mod exchange;
mod fold;
mod graph;
mod group;
mod handle;
mod handler;
mod info;
mod inquiry;
mod intercommunicator;
mod lifecycle;
mod neighbourhood;
mod operator;
mod p2p;
mod pack;
mod predefined;
mod probe;
mod reduction;
mod request;
mod rma;
mod split;
mod status;
mod topology;
mod type_array;
mod type_constructor;
mod type_map;
mod type_query;

use std::sync::Arc;

use csp::{Buffering, Semantics};
use ir::program::Program;

pub use self::error::Handler;
use self::handle::Table;
pub use self::lifecycle::end_process;
pub use self::rma::{combine, update};
use super::Shim;

/// The header with the constants. Its error classes come first.
pub const CONSTANTS: &str = include_str!("../../../include/mpi_constants.h");

pub const TABLES: &[&[Shim]] = &[
    allocation::SHIMS,
    attribute::SHIMS,
    buffered::SHIMS,
    cartesian::SHIMS,
    collective::SHIMS,
    communicator::SHIMS,
    completion::SHIMS,
    constructor::SHIMS,
    distributed_graph::SHIMS,
    graph::SHIMS,
    group::SHIMS,
    handler::SHIMS,
    info::SHIMS,
    inquiry::SHIMS,
    intercommunicator::SHIMS,
    lifecycle::SHIMS,
    neighbourhood::SHIMS,
    operator::SHIMS,
    p2p::SHIMS,
    pack::SHIMS,
    probe::SHIMS,
    reduction::SHIMS,
    rma::ACCESS,
    rma::ACTIVE,
    rma::PASSIVE,
    rma::PROPERTIES,
    rma::WINDOW,
    split::SHIMS,
    status::SHIMS,
    topology::SHIMS,
    type_array::SHIMS,
    type_constructor::SHIMS,
    type_query::SHIMS,
];

/// One rank's MPI objects.
#[derive(Clone, Debug, Default, Hash)]
pub struct State {
    phase: lifecycle::Phase,
    requests: request::Requests,
    communicators: Table<communicator::Communicator>,
    groups: Table<group::Group>,
    datatypes: Table<datatype::Datatype>,
    operators: Table<operator::UserOperator>,
    messages: Table<probe::Claimed>,
    infos: Table<info::Info>,
    handlers: Table<handler::UserHandler>,
    keys: Table<attribute::Key>,
    caches: attribute::Caches,
    descendants: constructor::Descendants,
    added_errors: Arc<Vec<handler::AddedError>>,
    allocations: allocation::Allocations,
    windows: Table<rma::Window>,
    attached: Option<buffered::Attached>,
    /// Reductions that still have to call a user's function. The last goes on next.
    folds: Vec<fold::Fold>,
}

#[derive(Default)]
pub struct Shared {
    predefined: predefined::Datatypes,
    /// The members of `MPI_COMM_WORLD`.
    everyone: Option<Arc<[csp::Rank]>>,
    /// The calls whose requests some run has cancelled.
    cancelled: rustc_hash::FxHashSet<csp::SiteId>,
}

/// The names of the MPI functions that are modelled, without their large-count forms.
pub fn calls() -> impl Iterator<Item = &'static str> {
    TABLES.iter().flat_map(|table| table.iter().map(|shim| shim.name))
}

/// The row that serves a name of the profiling interface, or a large-count form.
pub fn base_name(name: &str) -> &str {
    let name = name.strip_prefix('P').unwrap_or(name);
    // These large-count forms differ in more than the width of their counts.
    let differs = ["MPI_Type_get_envelope", "MPI_Type_get_contents"];
    match argument::small_form(name) {
        _ if !name.starts_with("MPI_") => "",
        Some(small) if !differs.contains(&small) => small,
        _ => name,
    }
}

/// The variant of the rules that a program needs, by the functions that it names.
pub fn semantics(program: &Program, buffering: Buffering) -> Semantics {
    Semantics {
        buffering,
        cancels: names(program, &["MPI_Cancel"]),
        ready_sends: names(program, &["MPI_Rsend", "MPI_Irsend", "MPI_Rsend_init"]),
    }
}

/// Whether the program names one of these MPI functions.
fn names(program: &Program, wanted: &[&str]) -> bool {
    program.functions.iter().any(|f| f.body.is_none() && wanted.contains(&base_name(&f.name)))
}
