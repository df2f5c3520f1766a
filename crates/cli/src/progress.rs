//! The line on a terminal that shows a long run to be alive.

use std::io::{IsTerminal, Write, stderr};
use std::time::Duration;

/// A run that ends sooner shows nothing.
const QUIET: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);
const ERASE: &str = "\r\x1b[K";

/// Silent unless the standard error is a terminal. Dropping it erases the line.
pub struct ProgressLine {
    /// When to draw next, if ever.
    due: Option<Duration>,
    drawn: bool,
}

impl ProgressLine {
    pub fn new() -> Self {
        let capable = std::env::var_os("TERM").is_some_and(|terminal| terminal != "dumb");
        Self { due: (capable && stderr().is_terminal()).then_some(QUIET), drawn: false }
    }

    /// `text` must be ASCII.
    pub fn update(&mut self, elapsed: Duration, text: impl FnOnce() -> String) {
        if self.due.is_some_and(|due| elapsed >= due) {
            // A line that wrapped could not be erased.
            let columns = rustix::termios::tcgetwinsize(stderr()).map_or(0, |size| size.ws_col);
            let width = usize::from(columns.checked_sub(1).unwrap_or(79));
            draw(&format!("{:.width$}", text()));
            (self.due, self.drawn) = (Some(elapsed + REFRESH), true);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if self.drawn {
            draw("");
        }
    }
}

fn draw(text: &str) {
    // A terminal that has gone away is no reason to stop.
    stderr().write_all(format!("{ERASE}{text}").as_bytes()).ok();
}
