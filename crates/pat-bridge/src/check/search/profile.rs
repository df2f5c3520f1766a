//! Which choices make a depth-first search large.
//!
//! Without its later branches a search would be one run. So each of those is charged with the new
//! states below it. A choice whose branches soon meet again costs little, however often it is made.

use csp::{Budget, ChoicePoint};

/// A branch on the current path that is not the first of its state.
struct Departure {
    depth: usize,
    point: ChoicePoint,
    /// How many states had been seen when it was taken.
    since: u64,
}

pub struct Profile {
    budget: Budget,
    states: u64,
    path: Vec<Departure>,
}

impl Profile {
    pub fn new(budget: Budget) -> Self {
        Self { budget, states: 0, path: Vec::new() }
    }

    pub fn count_state(&mut self) {
        self.states += 1;
    }

    /// The search takes a later branch of the state at `depth`.
    pub fn depart(&mut self, depth: usize, point: Option<ChoicePoint>) {
        self.back_to(depth);
        self.path.extend(point.map(|point| Departure { depth, point, since: self.states }));
    }

    /// Charges the branches that were taken at `depth` and below, which the search has left.
    fn back_to(&mut self, depth: usize) {
        while let Some(Departure { point, since, .. }) = self.path.pop_if(|it| it.depth >= depth) {
            if self.states > since {
                self.budget.charge(point, self.states - since);
            }
        }
    }
}

impl Drop for Profile {
    /// A search that is cut short has spent most on the branches that it is still in.
    fn drop(&mut self) {
        self.back_to(0);
    }
}
