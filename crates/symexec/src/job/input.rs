//! The concrete value of one input.

use csp::Rank;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    /// `None` for a program argument, which all ranks share.
    pub rank: Option<Rank>,
    pub name: String,
    /// As they lie in memory.
    pub bytes: Vec<u8>,
    /// As C would write the value.
    pub shown: String,
}

impl Input {
    /// A `double` that all ranks share.
    pub(crate) fn double(name: String, number: f64) -> Self {
        Self { rank: None, name, bytes: number.to_le_bytes().into(), shown: format!("{number:?}") }
    }
}
