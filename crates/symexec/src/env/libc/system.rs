//! The machine.

pub const USER: u32 = 1000;
