//! Tests that the crates, and the folders within each, import in one direction.
//!
//! They only read source text and manifests, so `cargo test -p mpisv-layers` builds none of mpisv.

#![cfg(test)]

mod crates;
mod folders;
mod imports;

use std::path::{Path, PathBuf};

/// The top of the repository.
fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}
