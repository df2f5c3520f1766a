//! How much memory this process holds, and how much it may.

use std::fmt;
use std::fs::read_to_string;

use rustix::process::{Resource, getrlimit};

/// The resident set in bytes, or 0 where the system does not say.
pub fn resident() -> u64 {
    let pages = read_to_string("/proc/self/statm").ok();
    let pages = pages.and_then(|pages| pages.split(' ').nth(1)?.parse::<u64>().ok());
    pages.unwrap_or(0) * rustix::param::page_size() as u64
}

/// The machine's RAM, or less in a container or under `ulimit`.
pub fn available() -> u64 {
    let system = rustix::system::sysinfo();
    let container = read_to_string("/sys/fs/cgroup/memory.max").ok();
    let caps = [container.and_then(|cap| cap.trim().parse().ok()), getrlimit(Resource::As).current];
    caps.into_iter().flatten().fold(system.totalram * u64::from(system.mem_unit), u64::min)
}

/// An amount of memory. It displays as in "512 MiB" or "17.3 GiB".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ByteCount(pub u64);

impl fmt::Display for ByteCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 >> 20 {
            0 => f.write_str(&csp::plural(self.0, "byte")),
            mebibytes @ ..1024 => write!(f, "{mebibytes} MiB"),
            mebibytes => write!(f, "{:.1} GiB", mebibytes as f64 / 1024.0),
        }
    }
}
