//! Writes the sources of Fortran's bindings, so that no run has to.

mod fortran;
#[expect(dead_code, reason = "the library uses the rest")]
#[path = "../src/env/mpi/fortran/table.rs"]
mod table;

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // Whatever it reads is compiled into it, so Cargo runs it again when that changes.
    println!("cargo::rerun-if-changed=build");
    let directory = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fortran::files().into_iter().try_for_each(|(name, text)| fs::write(directory.join(name), text))
}
