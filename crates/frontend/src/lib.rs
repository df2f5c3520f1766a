//! C source and LLVM IR in, register code out.

pub mod code;
pub mod program;
