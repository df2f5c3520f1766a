//! `mpisvcc`, which stands in for `mpicc` and builds programs that `mpisv verify` reads.

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

use frontend::{Error, Options, driver};

fn main() -> ExitCode {
    let options = Options { headers: symexec::HEADERS.to_vec(), ..Options::default() };
    let message = match driver::run(std::env::args_os().skip(1), &options) {
        Ok(printed) => {
            // A closed standard error does not undo the build.
            let _ = stderr().write_all(printed.stderr.as_bytes());
            match stdout().write_all(&printed.stdout).and_then(|()| stdout().flush()) {
                Ok(()) => return ExitCode::SUCCESS,
                Err(error) => format!("mpisvcc: error: standard output: {error}"),
            }
        }
        // Editors and build tools read these as they would from any compiler.
        Err(Error::Compile { diagnostics, .. } | Error::Clang(diagnostics)) => diagnostics,
        Err(error) => format!("mpisvcc: error: {error}"),
    };
    let _ = writeln!(stderr(), "{}", message.trim_end());
    ExitCode::FAILURE
}
