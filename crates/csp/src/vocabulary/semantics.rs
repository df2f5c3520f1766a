//! What the standard leaves to the library, and so what varies in the rules.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::operation::{Mode, Send};

/// Whether a wait can return with an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Blocked,
    /// If the library chooses to buffer.
    Optional,
    Complete,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Buffering {
    /// Every choice that the standard leaves open.
    #[default]
    Any,
    /// Sends and collectives all synchronise.
    Zero,
    /// A standard send never waits, and a collective waits only for the ranks that it needs.
    Infinite,
    /// Exactly the standard sends up to this size are buffered. Collectives are as under `Any`.
    Bytes(u64),
}

impl Buffering {
    /// When a send is complete, if no receive has matched it.
    pub fn of_send(self, send: &Send) -> Readiness {
        match (send.mode, self) {
            (Mode::Buffered, _) => Readiness::Complete,
            (Mode::Synchronous, _) | (_, Buffering::Zero) => Readiness::Blocked,
            (_, Buffering::Infinite) => Readiness::Complete,
            (_, Buffering::Any) => Readiness::Optional,
            (_, Buffering::Bytes(limit)) if send.signature.bytes() <= limit => Readiness::Complete,
            (_, Buffering::Bytes(_)) => Readiness::Blocked,
        }
    }

    /// When a collective is complete for a rank, if only the members it needs have entered.
    pub fn of_collective(self) -> Readiness {
        match self {
            Buffering::Zero => Readiness::Blocked,
            Buffering::Infinite => Readiness::Complete,
            Buffering::Any | Buffering::Bytes(_) => Readiness::Optional,
        }
    }
}

impl fmt::Display for Buffering {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Buffering::Any => write!(f, "any"),
            Buffering::Zero => write!(f, "zero"),
            Buffering::Infinite => write!(f, "infinite"),
            Buffering::Bytes(limit) => write!(f, "{limit}"),
        }
    }
}

/// The variant of the rules that applies to one program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Semantics {
    pub buffering: Buffering,
    /// Whether the program may cancel operations. It then matters how late they match.
    pub cancels: bool,
    /// Whether the program may send in ready mode. It then matters how late receives are posted.
    pub ready_sends: bool,
}
