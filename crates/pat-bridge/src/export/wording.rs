//! The comments that tie an export to the program.

use csp::operation::{Action, Operation};
use csp::{Model, Rank, Site, plural};

pub fn heading(model: &Model<'_>) -> String {
    let ranks = plural(model.ranks().len() as u64, "rank");
    format!("Written by mpisv for {ranks}, with --buffering {}.", model.semantics().buffering)
}

/// As in "rank 1, ring.c:12: MPI_Wait". No file name can end or extend the comment.
pub fn call(rank: Rank, site: &Site) -> String {
    let text = format!("rank {rank}, {}: {}", site.location, site.function);
    text.replace(|c: char| c.is_control() || c == '*', "?")
}

pub fn operation(rank: Rank, operation: &Operation) -> String {
    let call = call(rank, &operation.site);
    match &operation.action {
        Action::Send(send) => format!("{call} to rank {} with tag {}", send.dest, send.tag.0),
        Action::Receive(receive) => format!("{call} from {}", receive.pattern),
        Action::Collective(_) | Action::Window(..) => call,
    }
}
