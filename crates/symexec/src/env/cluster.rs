//! How a shim learns what the cluster is like, and how the search learns that it mattered.
//!
//! Most programs only print their times, host names and sums. On the fixed cluster such results
//! are *deferred*: they are opaque, and keep no states apart. Once a decision needs one, the search
//! starts again with every result of that fact exact, and the fact counts as used.

use csp::{Field, SiteId};

use super::Call;
use crate::job::{Fact, Variation};
use crate::value::Mark;

/// How many stores may depend on deferred sums. Code on opaque values runs over ten times as
/// slowly, so beyond this the few more searches cost less.
const MOST_STORES: u64 = 100_000;

#[derive(Default)]
pub struct Deferred {
    /// For each fact, the call that first deferred a result. It is the origin of the others too.
    origins: [Option<SiteId>; Fact::ALL.len()],
    /// The stores so far of values that depend on deferred sums.
    stores: u64,
}

impl Call<'_, '_> {
    /// Whether the results that depend on a fact are exact, and not deferred.
    pub fn is_exact(&self, fact: Fact) -> bool {
        self.is_replay()
            || self.cluster().get(fact).is_some()
            || self.shared().deferred.origins[fact as usize]
                .is_some_and(|site| self.is_needed(site))
    }

    /// The mark of a result that depends on a fact: none if it is exact.
    pub fn doubt_about(&mut self, fact: Fact) -> Mark {
        if self.is_exact(fact) {
            self.note_use(fact);
            return Mark::NONE;
        }
        let site = self.site().id;
        let origin = *self.shared_mut().deferred.origins[fact as usize].get_or_insert(site);
        self.note_deferral(origin);
        Mark::opaque(origin, Field::Payload)
    }

    /// Whether a mark is that of a fact's deferred results.
    pub fn is_doubt_about(&self, fact: Fact, mark: Mark) -> bool {
        let origin = self.shared().deferred.origins[fact as usize];
        origin.is_some_and(|origin| mark.get() == Mark::opaque(origin, Field::Payload).get())
    }

    /// For a call whose result cannot be deferred: how the fact is varied, if it is.
    pub fn depend_on(&mut self, fact: Fact) -> Option<Variation> {
        self.note_use(fact);
        self.cluster().get(fact)
    }

    /// Treats sums as used once they have spread into the program's main computation.
    pub fn limit_deferred_sums(&mut self) {
        let origin = self.shared().deferred.origins[Fact::Sums as usize];
        let Some(origin) = origin.filter(|origin| !self.is_needed(*origin)) else { return };
        self.shared_mut().deferred.stores +=
            self.take_opaque_stores(Mark::opaque(origin, Field::Payload));
        if self.shared().deferred.stores > MOST_STORES {
            self.end_deferral(origin);
        }
    }

    /// The rank's node, and its place among the ranks there. The caller notes the use.
    pub fn placement(&self) -> (u32, u32) {
        self.cluster().placement(self.rank(), self.job().ranks)
    }
}
