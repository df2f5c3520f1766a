//! Symbolic execution of MPI ranks.

mod job;
mod report;

pub use job::{Filter, Job, MOST_RANKS};
pub use report::{Confirmed, Input, Replay, Report, Transcript, Verdict, Witness};
