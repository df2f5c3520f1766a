//! One-sided communication.
//!
//! The state holds the public copy of each rank's window memory, and a [`Record`] of each recent
//! use of it. Messages, collectives, locks and atomic operations hand on a [`VectorClock`], and two
//! conflicting uses race if neither is in the other's past. That does not depend on the schedule,
//! so one run finds it, and puts and gets can take effect as soon as their epoch lets them: in a
//! run without a race nobody can tell when they did. A rank's own memory follows the public copy
//! when the rank learns that an update is complete.
//!
//! The choices that remain are who gets a lock and when an atomic operation takes effect.

mod access;
mod assertion;
mod causality;
mod choice;
mod contents;
mod digest;
mod epoch;
mod fault;
mod idling;
mod quiet;
mod record;
mod vector_clock;

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use self::contents::Contents;
pub(crate) use self::epoch::Hindrance;
use self::idling::Idling;
use self::record::Record;
pub use self::vector_clock::VectorClock;
use self::vector_clock::{Line, Stamp};
use super::state::Part;
use crate::vocabulary::operation::{Context, Group};
use crate::vocabulary::window::{Access, Fetched, Footprint, Right};
use crate::vocabulary::{Rank, Site, Slot};

/// A rank as the target of accesses.
#[derive(Clone, Debug)]
struct Target {
    windows: Vec<Group>,
    regions: Vec<(Context, Range<u64>)>,
    contents: Part<Contents>,
    records: Vec<Record>,
    /// What the atomic updates of some bytes hand on to whoever fetches them.
    cells: Vec<(Footprint, VectorClock)>,
    locks: BTreeMap<Context, Lock>,
}

#[derive(Clone, Debug, Default)]
struct Lock {
    /// What the earlier exclusive holders hand on.
    after_exclusive: VectorClock,
    /// What all earlier holders hand on.
    after_any: VectorClock,
}

/// A rank as the origin of accesses.
#[derive(Clone, Debug, Default)]
struct Origin {
    claims: Vec<Claim>,
    /// The accesses that are not complete at their targets, oldest first.
    issued: Vec<Issued>,
}

/// An access epoch's right to one target. Fences need none.
#[derive(Clone, Debug)]
struct Claim {
    window: Context,
    target: Rank,
    right: Right,
    site: Arc<Site>,
    granted: bool,
    /// The origin's past when it asked, and once granted, what came with the right.
    past: VectorClock,
    /// The id of a lock's record.
    record: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    /// Its claim is not granted.
    Queued,
    /// An atomic operation that may take effect at any moment.
    Started,
    Applied,
}

#[derive(Clone, Debug)]
struct Issued {
    /// The id of its record, once it has started.
    id: u64,
    access: Arc<Access>,
    footprint: Footprint,
    past: VectorClock,
    stage: Stage,
    /// What it has read, until the origin takes that.
    result: Option<Fetched>,
    /// The slot that still stands for it.
    request: Option<Slot>,
}

/// One rank's word to another that it has exposed its window, or has completed its accesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Signal {
    Posted { window: Context, origin: Rank, target: Rank },
    Completed { window: Context, origin: Rank, target: Rank },
}

/// The part of a state that concerns windows. It is empty in a program that has none.
#[derive(Clone, Debug, Default)]
pub struct Windows {
    pasts: BTreeMap<Rank, VectorClock>,
    /// What a rank will learn when it hears that an operation is complete.
    news: BTreeMap<(Rank, Slot), VectorClock>,
    /// The ranks that are in some window.
    targets: BTreeMap<Rank, Rc<Target>>,
    origins: BTreeMap<Rank, Rc<Origin>>,
    /// Oldest first. No queue is empty.
    signals: BTreeMap<Signal, VecDeque<VectorClock>>,
    assertions: BTreeMap<assertion::Subject, assertion::Asserted>,
    idling: BTreeMap<Rank, Idling>,
    /// The latest time, and the latest id of a record.
    now: u64,
}

impl Windows {
    pub fn past(&self, rank: Rank) -> VectorClock {
        self.pasts.get(&rank).cloned().unwrap_or_default()
    }

    fn learn(&mut self, rank: Rank, past: &VectorClock) {
        self.pasts.entry(rank).or_default().join(past);
    }

    fn tick(&mut self) -> u64 {
        self.now += 1;
        self.now
    }

    /// A new point on a rank's own line.
    fn stamp(&mut self, rank: Rank) -> Stamp {
        let stamp = (Line::Rank(rank), self.tick());
        self.pasts.entry(rank).or_default().add(stamp);
        stamp
    }

    fn target_mut(&mut self, rank: Rank) -> &mut Target {
        Rc::make_mut(self.targets.entry(rank).or_insert_with(|| {
            Rc::new(Target {
                windows: Vec::new(),
                regions: Vec::new(),
                contents: Part::new(Contents::default()),
                records: Vec::new(),
                cells: Vec::new(),
                locks: BTreeMap::new(),
            })
        }))
    }

    fn origin_mut(&mut self, rank: Rank) -> &mut Origin {
        Rc::make_mut(self.origins.entry(rank).or_default())
    }

    fn claims(&self, rank: Rank) -> &[Claim] {
        self.origins.get(&rank).map_or(&[], |origin| &origin.claims)
    }

    fn issued(&self, rank: Rank) -> &[Issued] {
        self.origins.get(&rank).map_or(&[], |origin| &origin.issued)
    }

    /// Notes that the use with a record is over.
    fn close(&mut self, target: Rank, id: u64, stamp: Stamp) {
        let records = &mut self.target_mut(target).records;
        if let Ok(index) = records.binary_search_by_key(&id, |record| record.id) {
            records[index].stamps.push(stamp);
        }
    }

    /// Whether a record of a target precedes every use that is still to come.
    fn is_spent(&self, target: &Target, record: &Record) -> bool {
        let knows = |rank: &Rank| {
            self.pasts.get(rank).is_some_and(|past| record.precedes(past))
                && self.claims(*rank).iter().all(|c| c.granted || record.precedes(&c.past))
        };
        !record.stamps.is_empty()
            && target.windows.iter().flat_map(|window| window.members.iter()).all(knows)
    }
}
