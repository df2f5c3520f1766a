//! MPI, one file for each chapter or mechanism. These functions check their arguments, move data
//! between buffers and payloads, and post operations. What matches what is decided in `csp`.

mod buffer;
mod collective;
mod communicator;
mod completion;
mod constants;
mod datatype;
mod error;
mod exchange;
mod group;
mod handle;
mod lifecycle;
mod operator;
mod p2p;
mod predefined;
mod probe;
mod reduction;
mod request;
mod status;

use csp::{Buffering, Semantics};
use frontend::program::Program;

pub use self::error::Handler;
use self::handle::Table;
pub use self::lifecycle::end_process;
use super::Shim;

pub const TABLES: &[&[Shim]] = &[
    collective::SHIMS,
    communicator::SHIMS,
    completion::SHIMS,
    group::SHIMS,
    lifecycle::SHIMS,
    operator::SHIMS,
    p2p::SHIMS,
    probe::SHIMS,
    reduction::SHIMS,
    status::SHIMS,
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
    attached: Option<p2p::Attached>,
    /// Reductions that still have to call a user's function, first first.
    folds: Vec<reduction::Fold>,
}

#[derive(Default)]
pub struct Shared {
    predefined: predefined::Datatypes,
    /// The members of `MPI_COMM_WORLD`.
    everyone: Option<std::sync::Arc<[csp::Rank]>>,
    /// Whether the program may cancel operations, once that has been looked up.
    cancels: Option<bool>,
}

/// The variant of the rules that a program needs, by the functions that it names.
pub fn semantics(program: &Program, buffering: Buffering) -> Semantics {
    let names = |wanted: &[&str]| {
        program
            .functions
            .iter()
            .any(|f| f.body.is_none() && wanted.contains(&f.name.trim_start_matches('P')))
    };
    Semantics {
        buffering,
        cancels: names(&["MPI_Cancel"]),
        ready_sends: names(&["MPI_Rsend", "MPI_Irsend", "MPI_Rsend_init"]),
    }
}
