//! What a search through a model's states is given, and the loop that restarts it.

mod checker;
mod driver;

pub use checker::{Checker, Coverage, Observer, SearchEnd};
pub use driver::drive;
