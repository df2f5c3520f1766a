//! Executing a witness: concrete inputs, no opacity, and one move after the other.

use std::cell::RefCell;

use csp::{Checker, Interrupt, Log, Model, Retention, State};

use super::report::{Replay, Transcript, Witness};
use super::with_world;
use crate::env::Env;
use crate::exec::{Replaying, World};
use crate::job::Job;
use crate::machine::Image;

/// Runs in a world of its own. It takes the job and the settings from `search`, and saves the
/// same registers.
pub fn run(
    image: &Image<'_>,
    search: &World<'_, Env>,
    witness: &Witness,
    checker: Option<&dyn Checker>,
) -> Replay {
    let mut replaying = Replaying::default();
    for input in witness.program_inputs() {
        replaying.inputs.entry(input.rank).or_default().push(input.clone());
    }
    let job = Job { budget: search.job.budget.uncounted(), ..search.job.clone() };
    let mut world = World::new(&job, search.settings);
    (world.replay, world.output_is_read) = (Some(replaying), search.output_is_read);
    world.cluster = witness.cluster();
    let world = RefCell::new(world);
    let mut log = Log { events: Some(Vec::new()), ..Log::default() };
    let (ending, incompleteness) = with_world(image, &world, |model| {
        (follow(model, witness, &mut log), model.incompleteness().map(str::to_owned))
    });
    let ending = ending.unwrap_or_else(|_| {
        Err(job.budget.stopped().unwrap_or("the replay was stopped").to_owned())
    });
    let events = log.events.unwrap_or_default();
    let mut findings = log.findings;
    findings.extend(checker.and_then(|checker| checker.judge(&events, ending == Ok(true))));
    let output = world.into_inner().replay.map(|replaying| replaying.output).unwrap_or_default();
    Replay {
        findings,
        divergence: ending.err(),
        gap: incompleteness,
        run: Transcript { events: events.into(), output },
    }
}

/// Returns whether the run is over after the witness's last move, or where it left the witness.
fn follow(
    model: &mut Model<'_>,
    witness: &Witness,
    log: &mut Log,
) -> Result<Result<bool, String>, Interrupt> {
    let mut state = State::initial(model, log)?;
    for (number, &what) in (1..).zip(&witness.moves) {
        if state.is_excluded() {
            break;
        }
        if !state.allows(model, what) {
            let rank = what.rank();
            let call = model
                .ranks()
                .find(|known| *known == rank)
                .and_then(|rank| state.call(model, rank)?.site());
            let place = call.map_or(String::new(), |site| {
                format!(": it is in `{}` at {}", site.function, site.location)
            });
            let total = witness.moves.len();
            return Ok(Err(format!("rank {rank} cannot make move {number} of {total}{place}")));
        }
        state.apply(model, what, log)?;
    }
    if state.is_excluded() {
        model.note_incompleteness("its inputs break an assumption");
    }
    model.retain(Retention::Snapshots);
    let over = state.is_stuck(model)?;
    // A run that a failure cuts short says nothing of the events that would have followed.
    Ok(Ok(over && state.conclude(model, log) != csp::Conclusion::CutShort))
}
