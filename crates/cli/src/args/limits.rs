//! The limits on time and memory, which every command that runs a program takes.

use std::time::Duration;

use clap::Args;

use super::values;

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Give up with `unknown` after this long in all
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    pub timeout: Option<Duration>,

    /// Give up with `unknown` beyond this much memory, such as 8G [default: 3/4 of RAM]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_memory: Option<u64>,
}
