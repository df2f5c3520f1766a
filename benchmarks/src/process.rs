//! What one command costs.

use std::io::{Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    /// By the wall clock.
    pub seconds: f64,
    /// The most bytes that it, or any one of its children, held in RAM.
    pub peak: u64,
    pub stdout: String,
    pub stderr: String,
}

pub fn measure(command: &mut Command) -> Result<Finished> {
    // Files never fill up as pipes do, so nothing has to run beside the command.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    let start = Instant::now();
    let child = command.spawn();
    let usage = child.with_context(|| format!("cannot run {}", name(command)))?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    let text = |mut file: std::fs::File| -> Result<String> {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    };
    let (status, peak) = (usage.status.code(), usage.rusage.maxrss);
    Ok(Finished { status, seconds, peak, stdout: text(stdout)?, stderr: text(stderr)? })
}

/// As [`measure`], for a command that has to exit with 0.
pub fn succeed(command: &mut Command) -> Result<Finished> {
    let finished = measure(command)?;
    let Finished { status, stdout, stderr, .. } = &finished;
    let why = if stderr.is_empty() { stdout } else { stderr };
    ensure!(*status == Some(0), "{} failed:\n{why}", name(command));
    Ok(finished)
}

fn name(command: &Command) -> String {
    command.get_program().display().to_string()
}
