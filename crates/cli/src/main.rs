//! The `mpisv` command: options in, a report and an exit status out.
//!
//! [`args`] reads the command line into a [`task::Task`]. Each command runs the other crates on a
//! thread that [`watch`] can stop, and [`report`] renders what they give back. Only this crate
//! prints or exits.

mod args;
mod export;
mod manual;
mod memory;
mod outcome;
mod output;
mod pat;
mod progress;
mod property;
mod replay;
mod report;
mod task;
mod verify;
mod watch;
mod witness;
mod word;

use args::Command;
use output::Destination;
use symexec::Verdict;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status for bad usage, a compile error or a file that cannot be read.
const ERROR: i32 = 2;

fn main() {
    std::panic::set_hook(Box::new(|panic| {
        output::error(&format!("internal error, a bug in mpisv and not in your program: {panic}"));
    }));
    let status = match std::panic::catch_unwind(run) {
        Ok(Ok(Verdict::Verified)) => 0,
        Ok(Ok(Verdict::Violation)) => 1,
        Ok(Ok(Verdict::Unknown)) => 3,
        Ok(Err(error)) => {
            output::error(&format!("{error:#}"));
            ERROR
        }
        Err(_) => ERROR,
    };
    // A thread that would not stop may still be inside LLVM or Z3, whose exit handlers would free
    // what it uses. All output has been flushed.
    signal_hook::low_level::exit(status)
}

fn run() -> anyhow::Result<Verdict> {
    // A command that has no verdict exits as one that verified.
    let done = |result: anyhow::Result<()>| result.map(|()| Verdict::Verified);
    match args::parse(std::env::args_os().collect()) {
        Command::Verify(options) => verify::run(&options),
        Command::Export(options) => export::run(*options),
        Command::Replay(options) => replay::run(&options),
        Command::Completions { shell } => {
            done(Destination::Stdout.write(&manual::completions(shell)))
        }
        Command::Manual { folder } => done(manual::write_pages(&folder).map_err(Into::into)),
    }
}
