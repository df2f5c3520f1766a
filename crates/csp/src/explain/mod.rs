//! How a run has ended, and what was wrong with it, in words.

mod conclude;
mod deadlock;
mod leftover;
mod livelock;
mod overflow;
mod window;

pub use conclude::Conclusion;
