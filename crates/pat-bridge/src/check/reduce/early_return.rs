//! Early returns that lead nowhere: a stubborn set for the states in which ranks wait on windows.
//!
//! A library may let a rank leave a send or a collective early. If all that the rank then does is
//! wait in a barrier, or another collective that holds every member, it can free nobody until the
//! last member has come. That member cannot come by such returns alone if it has no early return of
//! its own. So the returns enable nothing and commute with every other move, and they can wait as
//! long as some forced move is taken in their place. None of them is an event that a formula sees.
//!
//! A return does not commute with the cancellation of its send, so none may be possible.

use csp::automaton::{Call, Step, Wait};
use csp::{Answer, Enabled, Facts, Interrupt, Log, Model, Move, Rank, State};

/// Takes such returns out of the `chosen` branches.
pub fn defer(
    state: &State,
    model: &mut Model<'_>,
    moves: &[Enabled],
    chosen: Vec<Vec<Move>>,
) -> Result<Vec<Vec<Move>>, Interrupt> {
    let is_early = |open: &&Enabled| {
        !open.forced && matches!(open.what, Move::Return { answer: Answer::All, .. })
    };
    let early: Vec<Move> = moves.iter().filter(is_early).map(|open| open.what).collect();
    let is_taken = |open: &Enabled| chosen.iter().any(|branch| branch[..] == [open.what]);
    if early.is_empty()
        || !moves.iter().any(|open| open.forced && is_taken(open))
        || state.has_cancellable_send(model)
    {
        return Ok(chosen);
    }
    let stays = |rank: &Rank| early.iter().all(|what| what.rank() != *rank);
    let mut kept = Vec::new();
    for branch in chosen {
        let waits = match branch[..] {
            [what] if early.contains(&what) => held_for(state, model, what)?.iter().any(stays),
            _ => false,
        };
        kept.extend((!waits).then_some(branch));
    }
    Ok(kept)
}

/// The ranks that a return's rank then waits for, if it only enters a collective that holds all.
fn held_for(state: &State, model: &mut Model<'_>, what: Move) -> Result<Vec<Rank>, Interrupt> {
    let rank = what.rank();
    // A poll has another answer, and the end of an epoch frees those who wait for its lock.
    let Some(Call::Wait(Wait { slots, polls: false, .. })) = state.call(model, rank) else {
        return Ok(Vec::new());
    };
    if slots.iter().filter_map(|slot| state.active(rank, *slot)).any(|it| it.as_window().is_some())
    {
        return Ok(Vec::new());
    }
    let (mut trial, mut log) = (state.clone(), Log::default());
    trial.apply(model, what, &mut log)?;
    let edge = trial.edge(rank).clone();
    let ([Step::Post(operation)], Facts::NONE) = (&edge.steps[..], edge.facts) else {
        return Ok(Vec::new());
    };
    trial.apply(model, Move::Step { rank }, &mut log)?;
    Ok(if log.findings.is_empty() {
        trial.barred_by(model, rank, operation.slot)
    } else {
        Vec::new()
    })
}
