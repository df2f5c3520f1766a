//! The body of `mpisvcc` and its kin, which stand in for MPI's compiler wrappers.

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use frontend::{Error, Language, Options, driver};

pub fn run(language: Language) -> ExitCode {
    let name = language.wrapper();
    // Only MPI's Fortran modules are worth keeping between compiles.
    let cache = Options::usual_cache().filter(|_| language == Language::Fortran);
    let options = Options { headers: symexec::HEADERS.to_vec(), cache, ..Options::default() };
    let message = match driver::run_for(language, std::env::args_os().skip(1), &options) {
        Ok(printed) => {
            // A closed standard error does not undo the build.
            let _ = stderr().write_all(printed.stderr.as_bytes());
            match stdout().write_all(&printed.stdout).and_then(|()| stdout().flush()) {
                Ok(()) => return ExitCode::SUCCESS,
                Err(error) => format!("{name}: error: standard output: {error}"),
            }
        }
        // Editors and build tools read these as they would from any compiler.
        Err(Error::Compile { diagnostics, .. } | Error::Clang(diagnostics)) => diagnostics,
        Err(error) => format!("{name}: error: {error}"),
    };
    let _ = writeln!(stderr(), "{}", message.trim_end());
    ExitCode::FAILURE
}
