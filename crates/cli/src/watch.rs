//! Runs work on a thread of its own, and stops it on a timeout, a memory limit or Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::Args;
use csp::Budget;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::args::values;
use crate::memory;
use crate::progress::ProgressLine;
use crate::report::wording::effort;

/// How often the limits are looked at. Work that ends is noticed at once.
const TICK: Duration = Duration::from_millis(20);
/// How long work may take to heed the order to stop.
const GRACE: Duration = Duration::from_secs(3);
/// How much memory it may take meanwhile.
const GRACE_BYTES: u64 = 256 << 20;
/// LLVM, Z3 and deep terms all recurse. Pages that are never touched cost nothing.
const STACK: usize = 256 << 20;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up with `unknown` after this long in all
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,

    /// Give up with `unknown` beyond this much memory, such as 8G [default: 3/4 of RAM]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_memory: Option<u64>,
}

/// Why work ended before it was done.
#[derive(Clone, Debug)]
pub struct Stop {
    pub reason: String,
    /// What to try next.
    pub advice: &'static str,
}

pub struct Watch {
    started: Instant,
    timeout: Option<Duration>,
    max_memory: u64,
    interrupted: Arc<AtomicBool>,
    /// Set when the watch is dropped. Signals then end the process as usual.
    over: Arc<AtomicBool>,
    /// Once a limit is passed, no more work starts.
    stop: Option<Stop>,
}

impl Watch {
    /// Starts the clock, and takes over Ctrl-C.
    pub fn new(limits: Limits) -> Result<Self> {
        let [interrupted, over] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, interrupted.clone())?;
            signal_hook::flag::register_conditional_default(signal, over.clone())?;
        }
        let max_memory = limits.max_memory.unwrap_or_else(|| memory::available() / 4 * 3);
        let timeout = limits.timeout;
        Ok(Self { started: Instant::now(), timeout, max_memory, interrupted, over, stop: None })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// The limit that has been passed, if one has.
    pub fn stop(&self) -> Option<&Stop> {
        self.stop.as_ref()
    }

    /// The inner error says why the work gave nothing: it was stopped and failed, or would not
    /// stop and has been left behind, or it panicked. `activity` is for the progress line.
    pub fn run<T: Send + 'static>(
        &mut self,
        activity: &str,
        budget: &Budget,
        work: impl FnOnce(&Budget) -> Result<T> + Send + 'static,
    ) -> Result<Result<T, Stop>> {
        self.stop = self.stop.take().or_else(|| self.limit_passed(self.elapsed(), 0));
        if let Some(stop) = &self.stop {
            return Ok(Err(stop.clone()));
        }
        let (sender, receiver) = channel();
        let its_budget = budget.clone();
        let thread = std::thread::Builder::new().stack_size(STACK);
        thread.spawn(move || sender.send(work(&its_budget))).context("cannot start a thread")?;

        let mut line = ProgressLine::new();
        let mut stopped_at = None;
        loop {
            let failure = match receiver.recv_timeout(TICK) {
                Ok(Ok(value)) => return Ok(Ok(value)),
                Ok(Err(error)) => Some(error),
                Err(RecvTimeoutError::Disconnected) => return Ok(Err(panicked())),
                Err(RecvTimeoutError::Timeout) => None,
            };
            let (elapsed, resident) = (self.elapsed(), memory::resident());
            self.stop = self.stop.take().or_else(|| self.limit_passed(elapsed, resident));
            match (&self.stop, failure) {
                (None, Some(error)) => return Err(error),
                // Ctrl-C reaches clang too, whose failure then says nothing of the program.
                (Some(stop), Some(_)) => return Ok(Err(stop.clone())),
                (Some(stop), None) => {
                    budget.stop(&stop.reason);
                    let late = elapsed - *stopped_at.get_or_insert(elapsed) > GRACE;
                    if late || resident > self.max_memory.saturating_add(GRACE_BYTES) {
                        return Ok(Err(stop.clone()));
                    }
                }
                (None, None) => {}
            }
            line.update(elapsed, || {
                let (done, memory) = (effort(budget.progress()), memory::show(resident));
                format!("{activity}: {done}, {memory}, {} s", elapsed.as_secs())
            });
        }
    }

    fn limit_passed(&self, elapsed: Duration, resident: u64) -> Option<Stop> {
        let (reason, advice) = if self.interrupted.load(Ordering::Relaxed) {
            let advice = "let it run on, or try fewer ranks, a smaller problem or narrower inputs";
            ("interrupted".to_owned(), advice)
        } else if let Some(timeout) = self.timeout.filter(|timeout| elapsed >= *timeout) {
            let advice =
                "raise --timeout, or try fewer ranks, a smaller problem or narrower inputs";
            (format!("the timeout of {} s ran out", timeout.as_secs_f64()), advice)
        } else if resident > self.max_memory {
            let advice = "raise --max-memory, or try fewer ranks or a smaller problem";
            (format!("the memory limit of {} was reached", memory::show(self.max_memory)), advice)
        } else {
            return None;
        };
        Some(Stop { reason, advice })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.over.store(true, Ordering::Relaxed);
    }
}

fn panicked() -> Stop {
    Stop {
        reason: "internal error in mpisv".to_owned(),
        advice: "report this with the program and the message on the standard error",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watch(timeout: Option<Duration>) -> Watch {
        Watch::new(Limits { timeout, max_memory: None }).unwrap()
    }

    #[test]
    fn a_panic_is_no_result() {
        let ending = watch(None).run::<()>("", &Budget::default(), |_| panic!("on purpose"));
        assert!(ending.unwrap().unwrap_err().reason.contains("internal error"));
    }

    #[test]
    fn work_that_will_not_stop_is_left_behind() {
        let (_hold, never) = channel::<()>();
        let mut watch = watch(Some(TICK));
        let ending = watch.run("", &Budget::default(), move |_| Ok(never.recv()?));
        assert!(ending.unwrap().unwrap_err().reason.contains("timeout"));
        assert!(watch.run("", &Budget::default(), |_| Ok(())).unwrap().is_err());
    }
}
