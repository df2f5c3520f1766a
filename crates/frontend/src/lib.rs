//! C source and LLVM IR in, register code out.
//!
//! [`load`] compiles each C file with clang, links the results with LLVM, parses the linked text
//! with `llvm-ir`, and lowers every function to the instructions of [`code`]. No optimisation of
//! LLVM's runs, because each of them can erase a fault. The result is a [`program::Program`]: code,
//! data, C types and source positions.
//!
//! [`driver::run`] is `mpisvcc`, which lets a build system make the files that `load` reads.

mod binary;
mod cache;
mod clang;
mod compile;
pub mod driver;
mod error;
mod input;
mod llvm;
mod lower;
mod record;
mod source;
mod tidy;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use ir::program::Program;
pub use ir::{Header, code, program};

use crate::cache::Entry;
pub use crate::error::Error;
use crate::llvm::Unit;
pub use crate::source::{read_source, source_text};

/// LLVM and `llvm-ir` recurse over nested types and constants.
const STACK_BYTES: usize = 256 << 20;

#[derive(Default, Clone)]
pub struct Options {
    pub clang_flags: Vec<OsString>,
    /// They are searched before every other directory, and count as system headers.
    pub headers: Vec<Header>,
    /// The directory that keeps compiled files for later runs.
    pub cache: Option<PathBuf>,
    /// Polled while loading. Once it returns true, the result is [`Error::Cancelled`].
    pub cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Options {
    fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel()) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

/// Compiles, links and lowers a program.
pub fn load(inputs: &[PathBuf], options: &Options) -> Result<Program, Error> {
    let units = input::units(&clang::Clang::new(options), inputs)?;
    let entry = Entry::of_program(options, &units, inputs);
    if let Some(program) = entry.as_ref().and_then(Entry::get) {
        return Ok(program);
    }
    let program = link_and_lower(&units, inputs, options)?;
    if let Some(entry) = entry {
        entry.put(&program);
    }
    Ok(program)
}

fn link_and_lower(units: &[Unit], inputs: &[PathBuf], options: &Options) -> Result<Program, Error> {
    std::thread::scope(|scope| {
        let lower = || {
            let mut linked = llvm::link(units, inputs)?;
            linked.align_columns();
            lower::lower(linked, options)
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, lower);
        let thread = thread.map_err(|error| Error::Unreadable(error.to_string()))?;
        thread.join().unwrap_or_else(|_| {
            Err(Error::Unreadable("it uses a construct that C does not need".into()))
        })
    })
}
