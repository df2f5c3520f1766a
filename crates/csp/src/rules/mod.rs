//! MPI's rules of matching, buffering and completion, as states and moves.
//!
//! A move is *forced* if every library must make it sooner or later, and *optional* if a library
//! may: buffering a standard send, or letting a rank leave a collective that it needs nothing more
//! from. A deadlock is a state with an unfinished rank and no forced move.

mod apply;
mod collective;
mod conclude;
mod enabled;
mod mailbox;
mod mirror;
mod outlook;
mod polling;
mod ready;
mod settle;
mod state;
mod window;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use conclude::Conclusion;
pub use enabled::{Obstacle, Readiness};
pub use mailbox::Candidate;
pub use mirror::{Mirror, Swap};
pub(crate) use outlook::Outlooks;
pub(crate) use polling::BusyLoop;
pub use polling::POLL_BOUND;
pub use state::State;
pub use window::WindowMove;
pub(crate) use window::{Clash, Contention, Hindrance, Record, Use};

use crate::operation::{Mode, Send};
use crate::{Rank, Slot, Tag};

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

/// Witness files hold these, so a variant keeps its name and its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Move {
    /// The rank takes the next step of its edge.
    Step { rank: Rank },
    /// The rank's `receive`th unmatched receive takes the oldest message it accepts from `sender`.
    Match { rank: Rank, receive: u32, sender: Rank },
    /// The rank's blocking call returns.
    Return { rank: Rank, answer: Answer },
    /// An operation that is marked for cancellation is cancelled.
    Cancel { rank: Rank, slot: Slot },
    /// Something happens to one of the rank's locks or one-sided accesses.
    Window { rank: Rank, what: WindowMove },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// Every operation of the wait.
    All,
    /// The wait's operation at this index.
    One(u32),
    /// A set of the wait's operations. Bit `i` is the `i`th of those that can complete.
    Several(u32),
    /// A probe sees the message from this sender.
    Message(Rank),
    NotYet,
    /// A term over the inputs has this value.
    Value(u64),
}

impl Move {
    pub fn rank(self) -> Rank {
        let (Move::Step { rank }
        | Move::Match { rank, .. }
        | Move::Return { rank, .. }
        | Move::Cancel { rank, .. }
        | Move::Window { rank, .. }) = self;
        rank
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Enabled {
    pub what: Move,
    pub forced: bool,
}

impl Enabled {
    pub fn forced(what: Move) -> Self {
        Self { what, forced: true }
    }
}

/// A point-to-point event, as temporal properties see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transfer {
    /// Whether a receive matches the message, rather than the message being posted.
    pub matched: bool,
    pub sender: Rank,
    pub receiver: Rank,
    pub tag: Tag,
}

impl Transfer {
    pub fn of(sender: Rank, send: &Send, matched: bool) -> Self {
        Self { matched, sender, receiver: send.dest, tag: send.tag }
    }
}
