//! The buffer for sends in buffered mode.
//!
//! As in the standard's model implementation, the library copies the message and starts a standard
//! send of its own. The message keeps its room until that send completes. `MPI_Buffer_detach` and
//! `MPI_Finalize` wait for those sends.
//!
//! A message that needs the room of earlier ones waits for them. If that wait cannot end, a real
//! buffer overflows, and `csp` reports it so.

use std::collections::BTreeMap;

use csp::Slot;
use csp::automaton::{self, Step, Until, Wait};
use csp::operation::{Action, Mode, Send};

use crate::env::mpi::buffer::Buffer;
use crate::env::mpi::constants::{BSEND_OVERHEAD, ERR_BUFFER};
use crate::env::mpi::error::{function, handler, success};
use crate::env::mpi::request::{ATTACHED_BUFFER, Purpose};
use crate::env::{Call, Continuation, Flow, Function, Shim};
use crate::exec::{Access, Result};
use crate::memory::Guard;
use crate::value::{Pointer, digest, fingerprint};

pub const SHIMS: &[Shim] =
    &[function("MPI_Buffer_attach", attach), function("MPI_Buffer_detach", detach)];

/// If more copies of a message than this fit in the buffer, only the latest send of it is followed.
/// The earlier ones are matched before it, and a loop's states can repeat.
const MOST_FOLLOWED: u64 = 16;

#[derive(Clone, Debug, Default)]
pub struct Attached {
    start: Pointer,
    size: u64,
    /// By the sends since the rank last heard from another.
    pub used: u64,
    /// Oldest first.
    sends: Vec<Held>,
}

fingerprint! { struct Attached { start, size, used, sends } }

/// A send of the library's own that is not known to be complete.
#[derive(Clone, Copy, Debug)]
struct Held {
    /// A digest of the envelope and the length. Sends with one key are matched in order.
    key: u128,
    slot: Slot,
    room: u64,
}

fingerprint! { struct Held { key, slot, room } }

fn attach(call: &mut Call) -> Result<Flow> {
    let (start, size) = (call.pointer(0)?, call.count(1)?);
    if call.mpi().attached.is_some() {
        let rule = "`MPI_Buffer_detach` before another is attached";
        return Err(call.invalid(ERR_BUFFER, "a second buffer", rule));
    } else if size > 0 {
        call.bounds(start, size, Access::Write)?;
    }
    if size < BSEND_OVERHEAD as u64 {
        call.non_portable_argument(
            format!("a buffer of size {size}"),
            "MPICH refuses a buffer that is smaller than `MPI_BSEND_OVERHEAD`",
            "add `MPI_BSEND_OVERHEAD` to the size, or attach no buffer",
        )?;
    }
    let (space, site) =
        (Buffer { start, count: size, datatype: call.byte_datatype() }, call.site());
    call.watch(&space, ATTACHED_BUFFER, Guard::Writes, &site);
    call.mpi_mut().attached = Some(Attached { start, size, ..Attached::default() });
    success()
}

fn detach(call: &mut Call) -> Result<Flow> {
    if call.mpi().attached.is_none() {
        let help = "detach only after `MPI_Buffer_attach`";
        call.non_portable("detaches a buffer with none attached", "Open MPI aborts", help)?;
    }
    let attached = call.mpi().attached.clone().unwrap_or_default();
    call.output(0, attached.start)?;
    call.answer_count(1, attached.size)?;
    call.mpi_mut().attached = None;
    call.unwatch(|owner| owner == ATTACHED_BUFFER);
    call.block_on(&attached.sends.iter().map(|send| send.slot).collect::<Vec<_>>(), None)
}

/// The room that a message of so many bytes takes.
pub fn room_for(bytes: u64) -> u64 {
    bytes.saturating_add(BSEND_OVERHEAD as u64)
}

/// Frees the room of the sends that the call has waited for.
fn collect(call: &mut Call) -> Result<()> {
    let used = call.mpi().attached.as_ref().map_or(0, |attached| attached.used);
    let slots = call.absorb_outcome()?;
    slots.iter().for_each(|slot| call.requests().remove(*slot));
    if let Some(attached) = &mut call.mpi_mut().attached {
        // This wait is the model's own, so the program has heard nothing by it.
        attached.used = used;
        attached.sends.retain(|send| !slots.contains(&send.slot));
    }
    Ok(())
}

fn wait(call: &mut Call, slots: Vec<Slot>, again: Function) -> Flow {
    let wait = Wait { site: call.site(), slots, until: Until::All, polls: false };
    Flow::Block(automaton::Call::Wait(wait), Continuation::new(again))
}

/// Waits until so much `room` is free. Unless this gives `None`, `again` has to call it once more.
pub fn make_room(call: &mut Call, room: u64, again: Function) -> Result<Option<Flow>> {
    // Under a handler that returns, an overflow is no finding.
    if room == 0 || !handler(call).is_fatal() {
        return Ok(None);
    }
    collect(call)?;
    while let Some(Attached { size, used, sends, .. }) = &mut call.mpi_mut().attached {
        let held: u64 = sends.iter().map(|send| send.room).sum();
        if used.saturating_add(room) > *size || held + room <= *size {
            break;
        }
        // A send has to leave if there is no room even once all those with other keys have left.
        let mut by_key: BTreeMap<u128, (Slot, u64)> = BTreeMap::new();
        for send in sends.iter() {
            by_key.entry(send.key).or_insert((send.slot, room)).1 += send.room;
        }
        let must_leave = by_key.into_values().filter(|(_, taken)| taken > size);
        let mut slots: Vec<Slot> = must_leave.map(|(oldest, _)| oldest).collect();
        if !slots.is_empty() {
            slots.sort_unstable();
            return Ok(Some(wait(call, slots, again)));
        }
        // Any of several would do. Trying each multiplies the states, so the oldest is assumed gone.
        let oldest = sends.remove(0);
        abandon(call, oldest);
    }
    Ok(None)
}

/// Lets a send go on with nobody to wait for it.
fn abandon(call: &mut Call, send: Held) {
    call.push_step(Step::Forget(send.slot));
    call.requests().remove(send.slot);
}

/// Waits until the buffer is empty. Unless this gives `None`, `again` has to call it once more.
pub fn drain(call: &mut Call, again: Function) -> Result<Option<Flow>> {
    collect(call)?;
    let sends = call.mpi().attached.iter().flat_map(|attached| &attached.sends);
    let slots: Vec<Slot> = sends.map(|send| send.slot).collect();
    Ok((!slots.is_empty()).then(|| wait(call, slots, again)))
}

/// Takes room for a message from the attached buffer.
pub fn reserve(call: &mut Call, bytes: u64) -> Result<()> {
    call.note_assumption(
        "a buffered message leaves the attached buffer by the time its sender next completes a call, unless it is sure to stay",
    );
    let needed = room_for(bytes);
    let what = match &mut call.mpi_mut().attached {
        Some(attached) if attached.used.saturating_add(needed) <= attached.size => {
            attached.used += needed;
            return Ok(());
        }
        Some(Attached { size, used, .. }) => {
            format!("a message that needs {needed} bytes, of which {} are free,", *size - *used)
        }
        None => "a message, with no buffer attached,".to_owned(),
    };
    let rule = "room in the attached buffer for each message and `MPI_BSEND_OVERHEAD`";
    Err(call.invalid(ERR_BUFFER, what, rule))
}

/// Starts the library's own send of a message that has its room.
pub fn forward(call: &mut Call, send: Send) {
    let bytes = send.signature.bytes();
    let (key, room) = (digest(&(send.context, send.dest, send.tag, bytes)), room_for(bytes));
    let survives_overflow = !handler(call).is_fatal();
    let Some(attached) = &mut call.mpi_mut().attached else { return };
    if survives_overflow || attached.size / room > MOST_FOLLOWED {
        for earlier in attached.sends.extract_if(.., |held| held.key == key).collect::<Vec<_>>() {
            abandon(call, earlier);
        }
    }
    let slot = call.new_request(None);
    call.post(slot, Action::Send(Send { mode: Mode::Standard, ..send }), Purpose::Send, false);
    if let Some(attached) = &mut call.mpi_mut().attached {
        attached.sends.push(Held { key, slot, room });
    }
}
