//! Prints the register code of a program: `cargo run -p mpisv-frontend --example list FILE...`.

use std::path::PathBuf;

use mpisv_frontend::{Options, load};

fn main() {
    let (flags, files): (Vec<_>, Vec<_>) = std::env::args_os()
        .skip(1)
        .partition(|argument| argument.as_encoded_bytes().starts_with(b"-"));
    let files: Vec<PathBuf> = files.into_iter().map(PathBuf::from).collect();
    match load(&files, &Options { clang_flags: flags, ..Options::default() }) {
        Ok(program) => print!("{program}"),
        Err(error) => eprintln!("{error}"),
    }
}
