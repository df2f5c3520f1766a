//! A buffered send that finds no room in the attached buffer.
//!
//! Such a send waits in the model for earlier messages to leave. A library does not wait, so where
//! the model is stuck there, a real run overflows its buffer.

use crate::automata::automaton::Call;
use crate::rules::{Model, State};
use crate::vocabulary::{Finding, Kind};

/// The calls that wait for nothing but room.
const BUFFERED: [&str; 4] = ["MPI_Bsend", "MPI_Ibsend", "MPI_Start", "MPI_Startall"];

pub fn overflow(state: &State, model: &Model<'_>) -> Option<Finding> {
    model.ranks().find_map(|rank| {
        let Call::Wait(wait) = state.call(model, rank)? else { return None };
        let site = &wait.site;
        if !BUFFERED.contains(&site.function.trim_start_matches('P').trim_end_matches("_c")) {
            return None;
        }
        let earlier = wait.slots.iter().find_map(|slot| state.active(rank, *slot))?;
        let text = format!("rank {rank} overflows its attached buffer in `{}`", site.function);
        let finding = Finding::new(Kind::InvalidArgument, text)
            .at(rank, &site.location, "this message finds no room")
            .see(rank, &earlier.site.location, "an earlier message from here is not yet received")
            .note("the standard lets a message keep its room until it is received")
            .help("attach room for all messages that can be under way at once");
        Some(Finding { stack: site.stack.clone(), ..finding })
    })
}
