//! The exports against two checkers that share nothing with ours: Spin, and a reader of CSP#.
//!
//! `MPISV_CROSS_CHECKS=N` or `FROM..TO` sets the seeds of the generated programs and formulas.
//! `MPISV_PAN_CC` names the C compiler for the verifiers that Spin writes.

mod agreement;
mod generate;
mod guards;
mod reader;
mod snapshots;
mod spin;
mod subject;
