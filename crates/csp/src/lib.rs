//! The communication model of an MPI program, and the only copy of MPI's matching rules.
//!
//! Each rank is an [automaton] whose nodes are its blocking calls. A [`Model`] holds the part of
//! the automata that has been executed, and grows through an [`Executor`] when an open edge is
//! needed. A [`State`] is a position in every automaton together with the message queues; its
//! [`Move`]s are what an MPI library may do next. A [`Checker`] searches those states and tells an
//! [`Observer`] of each [`Finding`]. Nothing here knows of LLVM or of memory.

pub mod automaton;
mod budget;
mod digest;
mod executor;
mod explain;
mod finding;
mod log;
mod model;
mod opacity;
pub mod operation;
mod payload;
mod routes;
mod rules;
mod search;
mod signature;
mod snapshots;
pub mod term;
mod usage;
pub mod window;

pub use budget::{Budget, Progress};
pub use digest::{Digester, digest};
pub use executor::{Alternatives, Executor, Facts, History, Resumption, Run, Snapshot};
pub use explain::{list_ranks, plural, transfer_fault};
pub use finding::{Caller, Finding, Kind, Label, Location, Severity};
pub use log::{Event, Log};
pub use model::{Interrupt, Model, Retention};
pub use opacity::{Field, Origin};
pub use operation::{Rank, Site, SiteId, Slot, Tag};
pub use payload::{Contents, Contributions, Payload};
pub use routes::Sought;
pub use rules::{
    Answer, Buffering, Candidate, Conclusion, Enabled, Mirror, Move, Obstacle, POLL_BOUND,
    Readiness, Semantics, State, Swap, Transfer, WindowMove,
};
pub use search::{Checker, Coverage, Observer, SearchEnd};
pub use signature::{Primitive, Signature};
pub use usage::Usage;
