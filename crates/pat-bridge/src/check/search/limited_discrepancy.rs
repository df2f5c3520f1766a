//! Limited-discrepancy search (Harvey and Ginsberg): a quick look for shallow faults.
//!
//! A depth-first search varies its latest choices first, so in a large space it never comes back to
//! the early ones. This tries the runs that depart from the default once, earliest departure first,
//! then those that depart twice, and so on. It proves nothing.

use csp::{Move, SearchEnd, State};
use rustc_hash::FxHashMap;

use super::{Space, Status, Strategy};
use crate::check::reduce;

struct Branch {
    state: State,
    log: (usize, usize),
    moves: Vec<Move>,
    /// How often the run may still depart from the default.
    departures: u32,
}

#[derive(Default)]
pub struct LimitedDiscrepancy {
    /// How often the runs of the current round may depart from the default.
    departures: u32,
    stack: Vec<Branch>,
    /// By digest, the most departures with which a state has been left.
    seen: FxHashMap<u128, u32>,
}

impl Strategy for LimitedDiscrepancy {
    fn step(&mut self, space: &mut Space<'_, '_>) -> Result<Status, SearchEnd> {
        let Branch { state, log, moves, departures } = self.stack.pop().unwrap_or_else(|| {
            space.model.budget().note_departures(Some(self.departures).filter(|done| *done > 0));
            self.departures += 1;
            let (root, log) = space.root;
            Branch { state: root.clone(), log, moves: Vec::new(), departures: self.departures }
        });
        let state = space.take(state, log, &moves)?;
        let digest = state.digest();
        if self.seen.get(&digest).is_some_and(|most| *most >= departures) {
            return Ok(Status::Running);
        }
        self.seen.insert(digest, departures);
        let enabled = space.moves(&state)?;
        let chosen = space.choose(&state, &enabled)?;
        // The default goes on the stack first, so that the departures from it are tried before.
        for (index, moves) in reduce::expand(&state, space.model, chosen).into_iter().enumerate() {
            let Some(departures) = departures.checked_sub((index > 0).into()) else { break };
            self.stack.push(Branch {
                state: state.clone(),
                log: space.log.mark(),
                moves,
                departures,
            });
        }
        Ok(Status::Running)
    }
}
