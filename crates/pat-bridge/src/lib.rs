//! Checks the models that `csp` grows, and writes them out for other checkers.
//!
//! [`check::Safety`] searches a model's states for deadlocks and for every fault that a rank or a
//! match can run into, and [`check::Liveness`] checks a temporal property as well. They see states
//! and moves, never code or memory. [`export`] writes a model as CSP# or Promela, and [`pat`] has a
//! user's own PAT check it. A folder imports only from those before it: `check`, `export`, `pat`.

pub mod check;
pub mod export;
pub mod pat;
mod released;

pub use released::{Native, Reductions, ltl};
