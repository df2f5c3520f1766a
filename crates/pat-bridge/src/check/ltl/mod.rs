//! Temporal properties over the point-to-point events of a run.
//!
//! A [`Property`] is parsed from either syntax. [`Liveness`] translates its negation to a Büchi
//! automaton and searches the product with the growing model. A run that it finds is replayed, and
//! then judged by evaluating the formula on the events, without the automaton.

mod blanks;
mod buchi;
mod checker;
mod evaluate;
mod explain;
mod formula;
mod lexer;
mod parser;
mod product;
#[cfg(test)]
mod tests;

pub use checker::Liveness;
pub(crate) use checker::holds;
pub use formula::Property;
pub(crate) use formula::{Atom, Node};
pub use lexer::SyntaxError;
pub use parser::{DEEPEST_FORMULA, LONGEST_FORMULA};
