//! A rank's clock.
//!
//! Most programs only print their times, so readings are deferred: they are opaque, and keep no
//! states apart. Once a decision needs one, all are exact, and the clock ticks at each reading.

use std::collections::BTreeMap;

use csp::{Field, SiteId};

use super::Call;
use crate::exec::Result;
use crate::value::{Mark, Value, fingerprint};

/// In nanoseconds. Exact as a `double` of seconds.
const TICK: u64 = 1_000_000_000 / 64;
/// Over a century, and far from an overflow.
const MOST_TICKS: u64 = (1 << 62) / TICK;

#[derive(Clone, Debug, Default)]
pub struct Clock {
    ticks: u64,
    /// The longest sleep of each call since it was last read. A sum would keep a loop that polls
    /// and sleeps from ever repeating a state.
    sleeps: BTreeMap<SiteId, u64>,
}

fingerprint! { struct Clock { ticks, sleeps } }

impl Call<'_, '_> {
    fn clock_is_exact(&self) -> bool {
        let needed = |site| self.is_needed(site);
        self.is_replay() || self.shared().first_reading.is_some_and(needed)
    }

    /// The nanoseconds since the rank started, and the mark that they carry if they are deferred.
    pub fn now(&mut self) -> (u64, Mark) {
        if !self.clock_is_exact() {
            let site = self.site().id;
            let origin = *self.shared_mut().first_reading.get_or_insert(site);
            self.note_deferral(origin);
            return (0, Mark::opaque(origin, Field::Payload));
        }
        self.note_assumption("clocks show one fixed sequence of times");
        let clock = self.clock_mut();
        let slept: u64 = std::mem::take(&mut clock.sleeps).into_values().sum();
        clock.ticks = (clock.ticks + 1 + slept).min(MOST_TICKS);
        (clock.ticks * TICK, Mark::NONE)
    }

    /// Lets the next reading be later by the sum of some counts, each with its nanoseconds. Every
    /// schedule is searched anyway, so a sleep only shows on the clock.
    pub fn sleep(&mut self, parts: &[(Value, u64)]) -> Result<()> {
        if self.clock_is_exact() {
            let mut nanoseconds = 0;
            for &(count, unit) in parts {
                nanoseconds += self.known(count, 32)? * unit;
            }
            let site = self.site().id;
            let longest = self.clock_mut().sleeps.entry(site).or_default();
            *longest = nanoseconds.div_ceil(TICK).max(*longest);
        }
        Ok(())
    }
}
