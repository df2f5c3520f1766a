//! Why a run hangs: who waits for what, and which of the library's choices led there.

use rustc_hash::FxHashMap;

use super::window;
use crate::automata::automaton::Call;
use crate::rules::{Event, Model, State};
use crate::vocabulary::operation::{Action, Mode, Needs, Operation, Pattern};
use crate::vocabulary::{
    Buffering, Finding, Kind, Location, Rank, Readiness, Site, list_ranks, plural, ranks_do,
};

/// How many of the library's choices a report points out, of each sort.
const MOST_CHOICES: usize = 3;

/// One rank that cannot go on.
struct Stuck<'a> {
    rank: Rank,
    site: &'a Site,
    /// The operation that it waits on. A probe has none.
    operation: Option<&'a Operation>,
    /// What its receive or probe accepts.
    pattern: Option<Pattern>,
    /// Whether buffering would let it go on.
    for_buffering: bool,
    polls: bool,
}

/// `events` may be empty. The finding then says less, and has the same identity.
pub fn deadlock(state: &State, model: &Model<'_>, events: &[Event]) -> Finding {
    let mut stuck: Vec<Stuck<'_>> =
        model.ranks().filter_map(|rank| stuck(state, model, rank)).collect();
    let finished: Vec<Rank> =
        model.ranks().filter(|rank| !is_blocked(state, model, *rank)).collect();
    let cause = stuck.iter().enumerate().min_by_key(|(_, one)| remoteness(one, &finished, events));
    let cause = cause.map_or(0, |(index, _)| index);
    stuck[..=cause].rotate_right(1);

    let (message, help) = headline(&stuck[0], state, model, &finished, events);
    let mut finding = Finding::new(Kind::Deadlock, message).help(help);
    finding.stack = stuck[0].site.stack.clone();
    finding.waits = waits(&stuck, state);
    for (location, group) in fold(&stuck) {
        let mut ranks: Vec<Rank> = group.iter().map(|one| one.rank).collect();
        ranks.sort_unstable();
        let verb = match group[0].polls {
            true => ranks_do(&ranks, "polls here for ever", "poll here for ever"),
            false => ranks_do(&ranks, "is stuck here", "are stuck here"),
        };
        let detail = match group[..] {
            [only] => format!(", {}", activity(only, state)),
            _ => String::new(),
        };
        finding = finding.label(ranks, location, format!("{verb}{detail}"), true);
        if let Some(operation) = group[0].operation.filter(|op| op.site.location != *location) {
            let text = format!("rank {} started it here", group[0].rank);
            finding = finding.see(group[0].rank, &operation.site.location, text);
        }
    }
    finding = choices(finding, &stuck[0], events);
    // No buffering brings a message from a rank that has finished.
    let gone = |rank: Rank| finished.binary_search(&rank).is_ok();
    let hopeless = stuck[0].pattern.and_then(|pattern| pattern.source).is_some_and(gone);
    if let Some(note) =
        stuck.iter().find_map(|one| buffering_note(state, model, one.rank)).filter(|_| !hopeless)
    {
        finding = finding.note(note);
    }
    match finished.is_empty() {
        true => finding,
        false => finding.note(ranks_do(&finished, "has finished", "have finished")),
    }
}

fn is_blocked(state: &State, model: &Model<'_>, rank: Rank) -> bool {
    state.call(model, rank).and_then(Call::site).is_some()
}

fn stuck<'a>(state: &'a State, model: &'a Model<'_>, rank: Rank) -> Option<Stuck<'a>> {
    let call = state.call(model, rank)?;
    let (site, polls) = (call.site()?, call.polls());
    let mut stuck =
        Stuck { rank, site, operation: None, pattern: None, for_buffering: false, polls };
    match call {
        Call::Probe(probe) => stuck.pattern = Some(probe.pattern),
        Call::Wait(wait) => {
            let slot = wait.slots.iter().min_by_key(|slot| state.readiness(model, rank, **slot))?;
            let operation = state.active(rank, *slot)?;
            stuck.pattern = operation.as_receive().map(|receive| receive.pattern);
            stuck.for_buffering = match &operation.action {
                Action::Send(send) => send.mode != Mode::Synchronous,
                Action::Collective(call) => {
                    state.readiness(model, rank, *slot) == Readiness::Optional
                        || model.semantics().buffering == Buffering::Zero
                            && state.absentees(call, *slot, &call.needs).is_empty()
                }
                Action::Receive(_) | Action::Window(..) => false,
            };
            stuck.operation = Some(operation);
        }
        _ => {}
    }
    Some(stuck)
}

/// The rank that a stuck rank waits for, if it names one.
fn peer(stuck: &Stuck<'_>) -> Option<Rank> {
    let dest = stuck.operation.and_then(Operation::as_send).map(|send| send.dest);
    dest.or_else(|| stuck.pattern?.source)
}

/// Follows who waits for whom from the first stuck rank, until the trail ends or meets itself.
fn waits(stuck: &[Stuck<'_>], state: &State) -> Vec<Rank> {
    let mut unseen: FxHashMap<Rank, &Stuck<'_>> = stuck.iter().map(|one| (one.rank, one)).collect();
    let awaited = |rank: &Rank| {
        let one = unseen.remove(rank)?;
        peer(one).or_else(|| {
            let operation = one.operation?;
            if operation.as_window().is_some() {
                return window::peer(state, one.rank, operation);
            }
            state
                .absentees(operation.as_collective()?, operation.slot, &Needs::All)
                .first()
                .copied()
        })
    };
    std::iter::successors(Some(stuck[0].rank), awaited).collect()
}

/// Lower for a rank that is more likely the cause of the hang than its victim.
fn remoteness(stuck: &Stuck<'_>, finished: &[Rank], events: &[Event]) -> u8 {
    let collective = stuck.operation.and_then(Operation::as_collective).is_some();
    match peer(stuck) {
        _ if events.iter().any(|event| is_theft(stuck, event)) => 0,
        Some(peer) if finished.binary_search(&peer).is_ok() => 1,
        _ if collective => 4,
        _ if stuck.for_buffering => 2,
        _ => 3,
    }
}

/// Whether a wildcard took a message that the stuck receive names.
fn is_theft(stuck: &Stuck<'_>, event: &Event) -> bool {
    let Event::Matched { receiver, wildcard: true, sender, send, .. } = event else { return false };
    let wanted = stuck.pattern.filter(|pattern| pattern.source.is_some()).zip(send.as_send());
    *receiver == stuck.rank && wanted.is_some_and(|(pattern, send)| pattern.accepts(*sender, send))
}

fn headline(
    stuck: &Stuck<'_>,
    state: &State,
    model: &Model<'_>,
    finished: &[Rank],
    events: &[Event],
) -> (String, String) {
    let rank = stuck.rank;
    if let Some((operation, call)) = stuck.operation.and_then(|op| Some((op, op.as_collective()?)))
    {
        let absent = state.absentees(call, operation.slot, &Needs::All);
        let elsewhere = |other: &Rank| {
            let theirs = self::stuck(state, model, *other).and_then(|other| other.operation);
            let theirs = theirs.and_then(Operation::as_collective);
            theirs.is_some_and(|it| it.name == call.name && it.group.context != call.group.context)
        };
        let never = match absent.iter().all(elsewhere) {
            true => ranks_do(&absent, "calls", "call") + " for another communicator",
            false => ranks_do(&absent, "never reaches", "never reach"),
        };
        let help = "make every rank of the communicator call it, in the same order";
        return (format!("rank {rank} waits in `{}`, which {never}", call.name), help.to_owned());
    }
    if let Some(operation) = stuck.operation.filter(|op| op.as_window().is_some()) {
        let (what, help) = window::wait(state, rank, operation);
        return (format!("rank {rank} waits for {what}"), help.to_owned());
    }
    let peer = peer(stuck);
    let gone = peer.is_some_and(|peer| finished.binary_search(&peer).is_ok());
    let (message, help) = match (stuck.pattern, peer) {
        _ if events.iter().any(|event| is_theft(stuck, event)) => (
            "waits for a message that another receive took".to_owned(),
            "name the source, or give the two messages different tags",
        ),
        (None, Some(dest)) if gone => (
            format!("sends a message that rank {dest} never receives"),
            "receive the message, or do not send it",
        ),
        (None, Some(dest)) if expects_from(state, dest, rank) => (
            format!("sends to rank {dest}, whose receives have another tag or communicator"),
            "give the send and the receive the same tag and communicator",
        ),
        (None, Some(dest)) => (
            format!(
                "waits for rank {dest} to receive its message, and {}",
                is_doing(dest, rank, state, model)
            ),
            "post the receive before the send, or use `MPI_Sendrecv` or `MPI_Isend`",
        ),
        (_, Some(source)) if state.messages(rank).any(|(sender, _)| sender == source) => (
            format!(
                "waits for a message from rank {source}, whose messages have another tag or communicator"
            ),
            "give the send and the receive the same tag and communicator",
        ),
        (_, Some(source)) if gone => (
            format!("waits for a message that rank {source} never sends"),
            "check that the counts of sends and receives agree on every path",
        ),
        (_, Some(source)) => (
            format!(
                "waits for a message from rank {source}, and {}",
                is_doing(source, rank, state, model)
            ),
            "let one side send first, or use `MPI_Sendrecv` or `MPI_Irecv`",
        ),
        _ => (
            "waits for a message that no rank will send".to_owned(),
            "check that the counts of sends and receives agree on every path",
        ),
    };
    (format!("rank {rank} {message}"), help.to_owned())
}

/// Whether a rank has posted a receive that takes messages from the sender.
fn expects_from(state: &State, receiver: Rank, sender: Rank) -> bool {
    let mut receives = state.receives(receiver).filter_map(|operation| operation.as_receive());
    receives.any(|receive| receive.pattern.source.is_none_or(|source| source == sender))
}

fn is_doing(rank: Rank, waiter: Rank, state: &State, model: &Model<'_>) -> String {
    match state.call(model, rank).and_then(Call::site) {
        Some(site) if rank != waiter => format!("rank {rank} is stuck in `{}`", site.function),
        _ => "so waits for itself".to_owned(),
    }
}

fn activity(stuck: &Stuck<'_>, state: &State) -> String {
    if let Some(operation) = stuck.operation.filter(|op| op.as_window().is_some()) {
        return format!("waiting for {}", window::wait(state, stuck.rank, operation).0);
    }
    match (stuck.operation.map(|op| (op.slot, &op.action)), stuck.pattern) {
        (Some((_, Action::Send(send))), _) => {
            format!("sending to rank {} with tag {}", send.dest, send.tag.0)
        }
        (Some((slot, Action::Collective(call))), _) => {
            format!("waiting for {}", list_ranks(&state.absentees(call, slot, &Needs::All)))
        }
        (_, Some(pattern)) => format!("waiting for {pattern}"),
        (_, None) => "waiting".to_owned(),
    }
}

/// The stuck ranks by the place where they stand, in order of first appearance.
fn fold<'s, 'a>(stuck: &'s [Stuck<'a>]) -> Vec<(&'a Location, Vec<&'s Stuck<'a>>)> {
    let mut groups: Vec<(&Location, Vec<&Stuck<'_>>)> = Vec::new();
    for one in stuck {
        match groups.iter_mut().find(|(location, _)| **location == one.site.location) {
            Some((_, group)) => group.push(one),
            None => groups.push((&one.site.location, vec![one])),
        }
    }
    groups
}

/// Points at the wildcards and the buffering that led here, latest first.
fn choices(mut finding: Finding, cause: &Stuck<'_>, events: &[Event]) -> Finding {
    let theft = events.iter().rfind(|event| is_theft(cause, event));
    let contested =
        |event: &&Event| matches!(event, Event::Matched { rivals, .. } if !rivals.is_empty());
    let wildcards =
        events.iter().rev().filter(contested).take(if theft.is_some() { 0 } else { MOST_CHOICES });
    let buffered = events.iter().rev().filter(|event| matches!(event, Event::Buffered { .. }));
    for event in theft.into_iter().chain(wildcards).chain(buffered.take(MOST_CHOICES)) {
        let (rank, site, text) = match event {
            Event::Matched { receiver, site, sender, .. } => {
                (*receiver, site, format!("this wildcard took the message from rank {sender}"))
            }
            Event::Buffered { rank, operation } if operation.as_send().is_some() => {
                (*rank, &operation.site, format!("the library buffered this send of rank {rank}"))
            }
            Event::Buffered { rank, operation } if operation.as_window().is_some() => {
                (*rank, &operation.site, format!("rank {rank} went on before it had the target"))
            }
            Event::Buffered { rank, operation } => {
                (*rank, &operation.site, format!("rank {rank} left before all ranks had entered"))
            }
            _ => continue,
        };
        if !finding.labels.iter().any(|label| !label.primary && label.location == site.location) {
            finding = finding.see(rank, &site.location, text);
        }
    }
    finding
}

/// That buffering would let a rank go on, if it would.
pub fn buffering_note(state: &State, model: &Model<'_>, rank: Rank) -> Option<String> {
    let stuck = stuck(state, model, rank)?;
    Some(
        match (
            &stuck.operation.filter(|_| stuck.for_buffering)?.action,
            model.semantics().buffering,
        ) {
            (Action::Send(send), buffering) => {
                let size = plural(send.signature.bytes(), "byte");
                let why = match buffering {
                    Buffering::Bytes(limit) => {
                        format!("exceeds the buffer of {}", plural(limit, "byte"))
                    }
                    _ => "is not buffered, which the standard allows".to_owned(),
                };
                // The receiver waits for another message, which only the rest of the run could show.
                let depends =
                    if expects_from(state, send.dest, rank) { "may depend" } else { "depends" };
                format!("this {depends} on buffering: rank {rank}'s message of {size} {why}")
            }
            _ => format!(
                "this depends on buffering: `{}` holds rank {rank} until all have entered, which the standard allows",
                stuck.site.function
            ),
        },
    )
}
