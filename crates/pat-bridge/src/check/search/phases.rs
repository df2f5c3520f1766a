//! When to try the proof of a [phase](State::prove_phase), and what to do with one that fails.
//!
//! A proof that fails is wasted, except that it shows a run on which something changes. So that run
//! is followed to its end, and the call that it began at waits longer each time before its next try.

use csp::{Answer, Determinacy, Move, SearchEnd, SiteId, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Space;
use crate::check::reduce;

/// The choices at one call that are to pass before the next try.
#[derive(Default)]
struct Backoff {
    left: usize,
    /// How many it was after the last failure.
    latest: usize,
}

#[derive(Default)]
pub struct Phases {
    backoffs: FxHashMap<Option<SiteId>, Backoff>,
    /// The work of the proofs that have failed.
    wasted: usize,
    /// How many choices have been passed to the ordinary search.
    passed: usize,
}

impl Phases {
    /// For a search that starts from the root, where ranks may observe other things than before.
    pub fn reset(&mut self) {
        self.backoffs.clear();
        self.wasted /= 2;
    }

    /// The one branch that stands for all those that were `chosen`, if there is one.
    pub fn shortcut(
        &mut self,
        space: &mut Space<'_, '_>,
        state: &State,
        chosen: &[Vec<Move>],
    ) -> Result<Option<Vec<Move>>, SearchEnd> {
        let Some(&first) = chosen.first().and_then(|branch| branch.first()) else {
            return Ok(None);
        };
        let decides = matches!(first, Move::Return { answer: Answer::Value(_), .. });
        if decides || chosen.len() == 1 && !first.is_miss() {
            return Ok(None);
        }
        let (tuning, call) = (space.tuning, state.call(space.model, first.rank()));
        let site = call.and_then(|call| call.site()).map(|site| site.id);
        let backoff = self.backoffs.entry(site).or_default();
        if backoff.left > 0
            || self.wasted > tuning.phase_allowance + tuning.phase_ratio * self.passed
        {
            (backoff.left, self.passed) = (backoff.left.saturating_sub(1), self.passed + 1);
            return Ok(None);
        }
        let (observer, mut work) = (&*space.observer, 0);
        let is_known = |finding: &_| !observer.wants(finding);
        match state.prove_phase(space.model, &tuning.phases, &is_known, &mut work)? {
            Determinacy::Proved(moves) => {
                backoff.latest = 0;
                return Ok(Some(moves));
            }
            Determinacy::Suspect(moves) => work += follow(space, state, moves)?,
            Determinacy::Unproved => {}
        }
        backoff.latest = (2 * backoff.latest + 1).max(work / tuning.phase_ratio.max(1));
        (backoff.left, self.wasted) = (backoff.latest, self.wasted + work);
        Ok(None)
    }
}

/// Makes some moves, and then the first branch of each state. Returns how many moves that took.
fn follow(space: &mut Space<'_, '_>, start: &State, moves: Vec<Move>) -> Result<usize, SearchEnd> {
    let (mark, mut seen) = (space.log.mark(), FxHashSet::default());
    let mut state = space.take(start.clone(), mark, &moves)?;
    while seen.len() < space.tuning.suspect_states && seen.insert(state.digest()) {
        let enabled = space.moves(&state)?;
        let chosen = space.choose(&state, &enabled)?;
        let branches = reduce::expand(&state, space.model, chosen);
        let Some(branch) = branches.first() else { break };
        state = space.take(state, space.log.mark(), branch)?;
    }
    let made = space.log.mark().0 - mark.0;
    space.log.rewind(mark);
    Ok(made)
}
