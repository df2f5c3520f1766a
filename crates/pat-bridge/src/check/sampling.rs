//! The strategies that prove nothing, but find some faults sooner, and their share of the work.
//!
//! Each takes one step for so many of the exhaustive search's. Counting steps and not seconds keeps
//! the report the same on every machine and for any number of threads.

use csp::{Log, SearchEnd};

use super::search::{LimitedDiscrepancy, RandomRuns, Space, Status, Strategy};
use super::tuning::Reduction;

#[derive(Default)]
pub struct Samplers {
    /// Those of the exhaustive search since its last restart.
    steps: usize,
    random: Sampler<RandomRuns>,
    discrepancy: Sampler<LimitedDiscrepancy>,
}

#[derive(Default)]
struct Sampler<S> {
    strategy: S,
    steps: usize,
    /// Its run, once it has had a turn.
    log: Option<Log>,
}

impl Samplers {
    /// For a search that starts from the root. The random runs go on with new seeds.
    pub fn reset(&mut self) {
        let mut strategy = std::mem::take(&mut self.random.strategy);
        strategy.reset();
        *self = Self { random: Sampler { strategy, steps: 0, log: None }, ..Self::default() };
    }

    /// Follows each step of the exhaustive search, which has left so many states behind.
    pub fn attend(&mut self, space: &mut Space<'_, '_>, states: usize) -> Result<(), SearchEnd> {
        let tuning = space.tuning;
        self.steps += 1;
        if states >= tuning.large_search_threshold && tuning.uses(Reduction::RandomRuns) {
            self.random.catch_up(space, self.steps / tuning.random_ratio.max(1))?;
        }
        if states >= tuning.first_discrepancy {
            self.discrepancy.catch_up(space, self.steps / tuning.discrepancy_ratio.max(1))?;
        }
        Ok(())
    }
}

impl<S: Strategy> Sampler<S> {
    /// Runs until it has taken `due` steps, and then puts back the run that it interrupted.
    fn catch_up(&mut self, space: &mut Space<'_, '_>, due: usize) -> Result<(), SearchEnd> {
        if self.steps >= due {
            return Ok(());
        }
        // Every run begins with the moves that lead to the root, so any copy of those will do.
        let log = self.log.get_or_insert_with(|| space.log.clone());
        std::mem::swap(space.log, log);
        while self.steps < due {
            let done = self.strategy.step(space)? == Status::Done;
            self.steps = if done { usize::MAX } else { self.steps + 1 };
        }
        std::mem::swap(space.log, log);
        Ok(())
    }
}
