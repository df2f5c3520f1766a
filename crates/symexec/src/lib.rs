//! Register code in, a verdict out.
//!
//! [`verify`] runs each rank of a program in an interpreter with exact memory, shadow state for
//! uninitialized and opaque bits, and symbolic inputs. What the ranks do with MPI grows a
//! `csp::Model`, which an [`Engine`] searches. Every finding is then confirmed by a concrete run,
//! which [`replay`] can repeat from its [`Witness`]. The environment that a program sees, libc and
//! MPI, is written here in Rust and never reaches the host. How models are checked or printed is
//! not this crate's concern.

mod arithmetic;
mod engine;
mod env;
mod executor;
mod fingerprint;
mod history;
mod image;
mod interpreter;
mod job;
mod machine;
mod memory;
mod relevance;
mod report;
mod settings;
mod symbolic;
mod value;
mod world;

pub use engine::{Engine, Setup, replay, verify, with_model};
pub use env::{HEADERS, mpi_calls};
pub use job::{Filter, Job, JobError, MOST_RANKS};
pub use report::{Confirmed, Input, Replay, Report, Transcript, Verdict, Verification, Witness};
pub use settings::Settings;
