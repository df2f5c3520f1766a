//! Each rank as an automaton, which an executor grows on demand.

pub mod automaton;
mod drain;
mod executor;
mod graph;
mod growth;
mod snapshots;

pub use drain::{Drain, Handling, InnerWait, Order};
pub use executor::{Alternatives, Executor, Facts, History, Resumption, Run, Snapshot};
pub use growth::{Automata, Departure, Retention};
