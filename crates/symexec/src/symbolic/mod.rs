//! Symbolic inputs: terms over them, each rank's constraints on them, and the solver.

mod constraints;
mod smt;
mod solver;
mod terms;

pub use constraints::{Constraint, FactTable, Inputs};
pub use solver::{Solver, Values};
pub use terms::{TermId, Terms, Variable};

#[cfg(test)]
mod tests;
