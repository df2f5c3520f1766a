//! `mpisvcc`, which stands in for `mpicc` and builds programs that `mpisv verify` reads.

#[path = "../wrapper.rs"]
mod wrapper;

fn main() -> std::process::ExitCode {
    wrapper::run(frontend::Language::C)
}
