//! `mpisvfort`, which stands in for `mpifort` and builds programs that `mpisv verify` reads.

#[path = "../wrapper.rs"]
mod wrapper;

fn main() -> std::process::ExitCode {
    wrapper::run(frontend::Language::Fortran)
}
