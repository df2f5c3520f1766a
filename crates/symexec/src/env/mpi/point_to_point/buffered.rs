//! The buffer for sends in buffered mode.
//!
//! As in the standard's model implementation, the library copies the message and starts a standard
//! send of its own, which only `MPI_Buffer_detach` waits for.

use csp::Slot;
use csp::automaton::Step;
use csp::operation::{Action, Mode, Send};

use crate::env::mpi::buffer::Buffer;
use crate::env::mpi::constants::{BSEND_OVERHEAD, ERR_BUFFER};
use crate::env::mpi::error::{function, success};
use crate::env::mpi::request::{ATTACHED_BUFFER, Purpose};
use crate::env::{Call, Flow, Shim};
use crate::exec::{Access, Result};
use crate::memory::Guard;
use crate::value::{Pointer, digest, fingerprint};

pub const SHIMS: &[Shim] =
    &[function("MPI_Buffer_attach", attach), function("MPI_Buffer_detach", detach)];

#[derive(Clone, Debug, Default)]
pub struct Attached {
    start: Pointer,
    size: u64,
    /// By the sends since the rank last heard from another.
    pub used: u64,
    /// The library's latest send for each envelope and length, by a digest of those. Earlier ones
    /// are matched before it, so they need no waiting for, and a loop's states can repeat.
    sends: Vec<(u128, Slot)>,
}

fingerprint! { struct Attached { start, size, used, sends } }

fn attach(call: &mut Call) -> Result<Flow> {
    let (start, size) = (call.pointer(0)?, call.count(1)?);
    if call.mpi().attached.is_some() {
        let rule = "`MPI_Buffer_detach` before another is attached";
        return Err(call.invalid(ERR_BUFFER, "a second buffer", rule));
    } else if size > 0 {
        call.bounds(start, size, Access::Write)?;
    }
    let (space, site) =
        (Buffer { start, count: size, datatype: call.byte_datatype() }, call.site());
    call.watch(&space, ATTACHED_BUFFER, Guard::Writes, &site);
    call.mpi_mut().attached = Some(Attached { start, size, ..Attached::default() });
    success()
}

fn detach(call: &mut Call) -> Result<Flow> {
    let attached = call.mpi().attached.clone().unwrap_or_default();
    call.output(0, attached.start)?;
    call.answer_count(1, attached.size)?;
    call.mpi_mut().attached = None;
    call.unwatch(|owner| owner == ATTACHED_BUFFER);
    call.block_on(&attached.sends.iter().map(|send| send.1).collect::<Vec<_>>(), None)
}

/// Takes room for a message from the attached buffer.
pub fn reserve(call: &mut Call, bytes: u64) -> Result<()> {
    call.note_assumption(
        "a buffered message leaves the attached buffer by the time its sender next completes a call",
    );
    let needed = bytes + BSEND_OVERHEAD as u64;
    let what = match &mut call.mpi_mut().attached {
        Some(attached) if attached.used + needed <= attached.size => {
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
    let key = digest(&(send.context, send.dest, send.tag, send.signature.bytes()));
    abandon(call, |other| other == key);
    let slot = call.new_request(None);
    call.post(slot, Action::Send(Send { mode: Mode::Standard, ..send }), Purpose::Send, false);
    if let Some(attached) = &mut call.mpi_mut().attached {
        attached.sends.push((key, slot));
    }
}

/// Lets the library's sends with some keys go on with nobody to wait for them.
pub fn abandon(call: &mut Call, chosen: impl Fn(u128) -> bool) {
    let Some(attached) = &mut call.mpi_mut().attached else { return };
    for (_, slot) in attached.sends.extract_if(.., |send| chosen(send.0)).collect::<Vec<_>>() {
        call.push_step(Step::Forget(slot));
        call.requests().remove(slot);
    }
}
