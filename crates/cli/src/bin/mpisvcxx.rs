//! `mpisvcxx`, which stands in for `mpicxx` and builds programs that `mpisv verify` reads.

#[path = "../wrapper.rs"]
mod wrapper;

fn main() -> std::process::ExitCode {
    wrapper::run(frontend::Language::Cxx)
}
