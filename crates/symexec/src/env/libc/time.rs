//! Time.

pub const EPOCH: i64 = 1_700_000_000;
