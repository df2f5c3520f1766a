//! The whole way from files to a program.

use std::path::PathBuf;

use ir::program::Program;

use crate::error::Error;
use crate::llvm::{self, Unit};
use crate::lower;
use crate::options::Options;
use crate::toolchain::cache::Entry;
use crate::toolchain::{clang, input};

/// LLVM and `llvm-ir` recurse over nested types and constants.
const STACK_BYTES: usize = 256 << 20;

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
        // A panic here is our own bug, and must not pass for a fault of the input.
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
