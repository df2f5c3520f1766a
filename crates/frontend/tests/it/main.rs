//! The frontend's tests, in one binary because linking LLVM is slow.

mod bad_input;
mod behaviour;
mod cache;
mod driver;
mod linking;
mod lowering;
mod machine;
mod project;
mod sources;
