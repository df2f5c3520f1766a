//! Probes, and the receives of the messages that matched probes take.

use std::sync::Arc;

use csp::automaton::{self, Claim, Delivery, Envelope, Outcome, Probe, Step};
use csp::operation::Operation;
use csp::{Kind, Slot, transfer_fault};

use crate::env::mpi::buffer::Buffer;
use crate::env::mpi::constants::{ERR_REQUEST, MESSAGE_NO_PROC, MESSAGE_NULL};
use crate::env::mpi::error::{Handler, function, handler, success};
use crate::env::mpi::handle::Resource;
use crate::env::mpi::request::{Progress, Purpose};
use crate::env::mpi::status::Status;
use crate::env::{Call, Continuation, Flow, Shim};
use crate::exec::Result;
use crate::memory::Guard;
use crate::value::{Pointer, fingerprint};

pub const SHIMS: &[Shim] = &[
    function("MPI_Probe", probe),
    function("MPI_Iprobe", probe),
    function("MPI_Mprobe", probe),
    function("MPI_Improbe", probe),
    function("MPI_Mrecv", |call| {
        let status = call.status_argument(4, 1)?;
        let (slot, _) = receive(call)?;
        call.block_on(&[slot], status)
    }),
    function("MPI_Imrecv", |call| {
        let (slot, filling) = receive(call)?;
        if let Some(buffer) = filling {
            let site = call.site();
            call.announce(slot, Purpose::Arrived);
            call.watch(&buffer, slot.0.into(), Guard::Everything, &site);
        }
        call.hand_over(slot, 4)
    }),
];

/// A message that a matched probe has taken.
#[derive(Clone, Debug)]
pub struct Claimed {
    claim: Claim,
    message: Arc<Operation>,
    /// Of the communicator.
    handler: Handler,
}

fingerprint! { struct Claimed { claim, message, handler } }

impl Resource for Claimed {
    const NOUN: &str = "matched message";
    const NULL: Pointer = MESSAGE_NULL;
    const NULL_NAME: &str = "MPI_MESSAGE_NULL";
    const ERROR: i32 = ERR_REQUEST;
    const FREE: &str = "MPI_Mrecv";
}

/// All four probes. After the envelope come the flag, the message and the status, where there is one.
fn probe(call: &mut Call) -> Result<Flow> {
    let name = call.name().to_ascii_lowercase();
    let (polls, claims) = (name.contains("_i"), name.ends_with("mprobe"));
    let (message, communicator) = (3 + usize::from(polls), call.communicator(2)?);
    let place = call.status_argument(message + usize::from(claims), 1)?;
    let found = match (call.pattern(&communicator, 0)?, call.outcome()) {
        (None, _) => Some((Status::OF_PROC_NULL, MESSAGE_NO_PROC)),
        (Some(pattern), None) => {
            if !polls {
                call.set_status(place, 0, &Status::BLANK)?
            }
            let blocked =
                automaton::Call::Probe(Probe { site: call.site(), pattern, polls, claims });
            return Ok(Flow::Block(blocked, Continuation::new(probe)));
        }
        (_, Some(Outcome::Probed(envelope))) => Some(((*envelope).into(), MESSAGE_NULL)),
        (_, Some(Outcome::Claimed(claim, message))) => message.as_send().map(|send| {
            let (claimed, site) = (
                Claimed { claim: *claim, message: message.clone(), handler: handler(call) },
                call.site(),
            );
            let envelope =
                Envelope { source: send.source, tag: send.tag, bytes: send.signature.bytes() };
            (envelope.into(), call.mpi_mut().messages.insert(claimed, site))
        }),
        _ => None,
    };
    if polls {
        call.output(3, i32::from(found.is_some()))?;
    }
    if let Some((status, handle)) = found {
        call.note_progress();
        call.set_status(place, 0, &status)?;
        if claims {
            call.output(message, handle)?;
        }
    }
    success()
}

/// Receives a matched message at once, into a request that is complete. Also gives the buffer, if
/// there was a message.
fn receive(call: &mut Call) -> Result<(Slot, Option<Buffer>)> {
    let (buffer, handle) = (call.buffer(0)?, call.handle_at(3)?);
    let mut status = Status::OF_PROC_NULL;
    if handle == MESSAGE_NO_PROC {
        call.require_address(&buffer)?;
    } else {
        let Claimed { claim, message, handler } =
            &*call.resolve(handle, |state| &state.messages)?;
        call.check_incoming(&buffer)?;
        let site = call.site();
        match transfer_fault((claim.sender, message), (call.rank(), &site, &buffer.signature())) {
            Some(fault) if fault.kind == Kind::Truncation && !handler.is_fatal() => {}
            Some(fault) if fault.fatal => return Err(fault.into()),
            Some(fault) => call.report(fault.kind, |_| fault)?,
            None => {}
        }
        if let Some(send) = message.as_send() {
            let (source, tag, bytes) =
                (Some(send.source), Some(send.tag), Some(send.signature.bytes()));
            status = call.deliver(
                &buffer,
                *handler,
                &Delivery {
                    site: site.id,
                    source,
                    tag,
                    bytes,
                    payload: Some(send.payload.clone()),
                },
            )?;
            // The message may have brought terms that no fingerprint has seen since.
            call.admit_terms();
        }
        call.push_step(Step::Fetch(*claim));
        call.mpi_mut().messages.remove(handle);
    }
    call.output(3, MESSAGE_NULL)?;
    let slot = call.new_request(None);
    call.requests().set_progress(slot, Progress::Complete(status));
    Ok((slot, (handle != MESSAGE_NO_PROC).then_some(buffer)))
}
