//! Terms over symbolic inputs, arithmetic on them, each rank's constraints, and the solver.

mod arithmetic;
mod constraints;
mod range;
mod smt;
mod solver;
mod terms;
mod undefined;

pub use arithmetic::Scalar;
pub use constraints::{Constraint, FactTable, Inputs};
pub use solver::{Solver, Values};
pub use terms::{Terms, Variable};

#[cfg(test)]
mod tests;
