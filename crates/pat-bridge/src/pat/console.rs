//! Runs the console on one model, in a temporary folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use csp::Budget;

use super::output::Output;
use super::{Console, PatError};

const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// How much of each file that the console writes is read.
const MOST_BYTES: u64 = 64 << 20;

impl Console<'_> {
    pub(super) fn run(&self, model: &str, budget: &Budget) -> Result<Output, PatError> {
        let shown = self.path.display();
        let failed =
            |error: io::Error| PatError::Console(format!("cannot run PAT at {shown}: {error}"));
        let program = self.path.canonicalize().map_err(failed)?;
        let folder = tempfile::tempdir().map_err(failed)?;
        let root = folder.path().canonicalize().map_err(failed)?;
        let [input, result, log] =
            ["model.csp", "result.txt", "log.txt"].map(|name| root.join(name));
        fs::write(&input, model).map_err(failed)?;
        let printed = File::create(&log).map_err(failed)?;
        let managed =
            !cfg!(windows) && program.extension().is_some_and(|e| e.eq_ignore_ascii_case("exe"));
        let mut command = Command::new(if managed { Path::new("mono") } else { &program });
        command.args(managed.then_some(&program)).arg("-csp").args([&input, &result]);
        command.current_dir(&root).stdin(Stdio::null());
        command.stdout(printed.try_clone().map_err(failed)?).stderr(printed);
        let mut child = command.spawn().map_err(|error| match managed {
            true => PatError::Console(format!("cannot run `mono`, which {shown} needs: {error}")),
            false => failed(error),
        })?;
        if let Some(reason) = self.wait(&mut child, budget).map_err(failed)? {
            return Err(PatError::Console(format!("PAT was stopped: {reason}")));
        }
        let status = child.wait().map_err(failed)?;
        let output = Output { result: read(&result), printed: read(&log) };
        match status.success() {
            true => Ok(output),
            false => Err(PatError::Console(format!("PAT ended with {status}{}", output.quote()))),
        }
    }

    /// Returns why the child had to be ended, if it had to.
    fn wait(&self, child: &mut Child, budget: &Budget) -> io::Result<Option<String>> {
        let start = Instant::now();
        while child.try_wait()?.is_none() {
            let late = || format!("it took over {} s", self.time_limit.as_secs_f64());
            let reason = budget.stopped().map(str::to_owned);
            if let Some(reason) = reason.or_else(|| (start.elapsed() > self.time_limit).then(late))
            {
                child.kill()?;
                child.wait()?;
                return Ok(Some(reason));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(None)
    }
}

/// A file that is missing reads as empty, and so has no verdict.
fn read(path: &Path) -> String {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes)) {
        Ok(_) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(_) => String::new(),
    }
}
