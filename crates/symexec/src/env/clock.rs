//! A rank's clock.
//!
//! Time is fixed, so that equal states merge. It ticks the first time that each call reads it, so
//! that an interval is not empty, and whenever a call reads it again before any communication has
//! completed, so that a loop that waits for a moment in time ends.

use std::collections::BTreeMap;

use super::Call;

/// In nanoseconds. Exact as a `double` of seconds.
const TICK: u64 = 1_000_000_000 / 64;
/// Over a century, and far from an overflow.
const MOST_TICKS: u64 = (1 << 62) / TICK;

#[derive(Clone, Debug, Default, Hash)]
pub struct Clock {
    ticks: u64,
    /// The longest sleep of each call since it was last read. A sum would keep a loop that polls
    /// and sleeps from ever repeating a state.
    sleeps: BTreeMap<csp::SiteId, u64>,
    /// The calls that have read it, in order, and whether since communication last completed.
    readers: Vec<(csp::SiteId, bool)>,
}

impl Clock {
    pub fn note_progress(&mut self) {
        self.readers.iter_mut().for_each(|(_, recent)| *recent = false);
    }
}

impl Call<'_, '_> {
    /// The nanoseconds since the rank started.
    pub fn now(&mut self) -> u64 {
        self.note_assumption("clocks show one fixed sequence of times");
        let site = self.site().id;
        let clock = &mut self.machine.env.clock;
        let index =
            clock.readers.binary_search_by_key(&site, |reader| reader.0).unwrap_or_else(|index| {
                clock.readers.insert(index, (site, true));
                index
            });
        clock.ticks += u64::from(std::mem::replace(&mut clock.readers[index].1, true));
        let slept: u64 = std::mem::take(&mut clock.sleeps).into_values().sum();
        clock.ticks = (clock.ticks + slept).min(MOST_TICKS);
        clock.ticks * TICK
    }

    /// Lets the next reading be so many nanoseconds later.
    pub fn sleep(&mut self, nanoseconds: u64) {
        let site = self.site().id;
        let longest = self.machine.env.clock.sleeps.entry(site).or_default();
        *longest = nanoseconds.div_ceil(TICK).max(*longest);
    }
}
