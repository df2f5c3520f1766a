//! The findings for uses of a window that the standard forbids.

use std::ops::Range;

use super::record::{Clash, Record, Use};
use crate::vocabulary::operation::Context;
use crate::vocabulary::window::Access;
use crate::vocabulary::{Finding, Kind, Rank};

/// As in "rank 1's `MPI_Put`".
fn name(record: &Record) -> String {
    let rank = record.rank;
    match (&record.site, record.usage) {
        (Some(site), _) => format!("rank {rank}'s `{}`", site.function),
        (None, Use::Store) => format!("rank {rank}'s own write"),
        (None, _) => format!("rank {rank}'s own read"),
    }
}

fn action(record: &Record) -> String {
    let what = match record.usage {
        Use::Load { .. } | Use::Get(_) => "reads them".to_owned(),
        Use::Store | Use::Put(_) => "writes them".to_owned(),
        Use::Atomic(_, atomic) => match atomic.operation {
            Some(operation) => {
                format!("updates them as {} with `{operation}`", atomic.element.name)
            }
            None => format!("reads them atomically as {}", atomic.element.name),
        },
        Use::Attach(_) => "attaches or detaches them".to_owned(),
        Use::Lock(..) => "locks it".to_owned(),
        Use::Exposure(_) => "exposes it".to_owned(),
    };
    format!("rank {} {what} here", record.rank)
}

/// As in "bytes 4 to 7", counted from the start of the memory that they were attached with.
fn shared_bytes([a, b]: [&Record; 2], regions: &[(Context, Range<u64>)]) -> String {
    let shared = a.footprint.overlaps(&b.footprint).next();
    let bytes = shared.map(|(a, b)| (a.start.max(b.start), a.end.min(b.end) - 1));
    let counted = bytes.and_then(|(first, last)| {
        let (_, region) = regions.iter().find(|region| region.1.contains(&first))?;
        Some((first - region.start, last - region.start))
    });
    match counted {
        Some((first, last)) if first == last => format!("byte {first}"),
        Some((first, last)) => format!("bytes {first} to {last}"),
        None => "bytes".to_owned(),
    }
}

/// Two uses of a target's window that must not be concurrent, and are. The later is first.
pub fn clash_fault(
    clash: Clash,
    target: Rank,
    records @ [new, old]: [&Record; 2],
    regions: &[(Context, Range<u64>)],
) -> Finding {
    let finding = if clash == Clash::LockedWhileExposed {
        let text = format!("rank {target}'s window may be locked and exposed at the same time");
        Finding::non_fatal(Kind::RmaEpoch, text)
            .note("the standard forbids a lock on a window between its `MPI_Win_post` and `MPI_Win_wait`")
            .help("order the two epochs with a barrier or a message")
    } else {
        let (first, second, bytes) = (name(old), name(new), shared_bytes(records, regions));
        let text = format!("{first} and {second} race on {bytes} of rank {target}'s window");
        let finding = Finding::non_fatal(Kind::RmaRace, text);
        match (new.usage, old.usage) {
            (Use::Atomic(..), Use::Atomic(..)) => finding
                .note("the standard allows concurrent accumulates only through one window, on the same elements of one datatype, and with one operation or `MPI_NO_OP`")
                .help("give both the same operation and datatype, or put them in different epochs"),
            _ if new.rank == old.rank => finding
                .note("the standard does not order a rank's own accesses until a synchronization call completes them")
                .help("complete the first with a fence, a flush or an unlock before the second"),
            _ => finding
                .note("the standard requires one of two conflicting accesses to be complete before the other begins")
                .help("put them in different epochs, guard both with exclusive locks, or use accumulates with one operation"),
        }
    };
    let mut sides = records;
    sides.sort_by_key(|record| record.site.is_none());
    let stack = sides[0].site.as_ref().map(|site| site.stack.clone()).unwrap_or_default();
    let label =
        |finding: Finding, side: &Record| finding.at(side.rank, &side.location, action(side));
    sides.into_iter().fold(Finding { stack, ..finding }, label)
}

/// Why a load that polls, and the update that it may be waiting for, cannot be followed.
pub fn polled_load(target: Rank, mut records: [&Record; 2]) -> String {
    records.sort_by_key(|record| record.site.is_some());
    let [load, update] = records;
    format!(
        "rank {target} polls its window memory at {} while {} at {} may be updating it, and what \
         such a load sees is up to the library; poll with `MPI_Fetch_and_op` and `MPI_NO_OP`",
        load.location,
        name(update),
        update.location
    )
}

pub fn detached_access(rank: Rank, access: &Access) -> Finding {
    let (target, site) = (access.target, &access.site);
    let text =
        format!("rank {rank} accesses memory that rank {target} has not attached to the window");
    Finding { stack: site.stack.clone(), ..Finding::new(Kind::InvalidArgument, text) }
        .at(rank, &site.location, format!("`{}` reaches outside the window", site.function))
        .note(
            "the standard requires the target buffer to lie in memory that is attached at the time",
        )
        .help("check the address and the count, and attach the memory before others learn of it")
}
