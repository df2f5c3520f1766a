//! Checks the models that `csp` grows.
//!
//! [`Native`] searches a model's states for deadlocks and for every fault that a rank or a match
//! can run into. It sees states and moves, never code or memory. Each of its [`Reductions`] has a
//! file of its own that opens with why it is sound.

pub mod export;
pub mod ltl;
pub mod pat;
mod reduce;
mod safety;
mod scout;

pub use reduce::Reductions;
pub use safety::Native;
