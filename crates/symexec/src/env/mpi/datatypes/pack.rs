//! Packing. Packed data is the values side by side with no header, as in a message.

use csp::{Kind, plural};

use crate::env::mpi::buffer::Buffer;
use crate::env::mpi::constants::{ERR_ARG, ERR_TRUNCATE};
use crate::env::mpi::error::function;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;

pub const SHIMS: &[Shim] = &[
    function("MPI_Pack", pack),
    function("MPI_Unpack", unpack),
    function("MPI_Pack_size", |call| {
        call.communicator(2)?;
        let (count, handle) = (call.count(0)?, call.pointer(1)?);
        let size = call.expect_committed(handle, "MPICH")?.size;
        call.answer_count(3, count.saturating_mul(size))
    }),
];

/// The next `bytes` of the packed buffer, whose address, size and position are the arguments from
/// `index` on, and the position after them.
fn advance(call: &mut Call, index: usize, bytes: u64) -> Result<(Buffer, u64)> {
    let (size, position) = (call.count(index + 1)?, call.integers(index + 2, 1)?[0]);
    if position < 0 {
        let what = format!("the position {position}");
        return Err(call.invalid(ERR_ARG, what, "a position within the buffer"));
    }
    let end = bytes.saturating_add(position as u64);
    if end > size {
        call.raised = Some(ERR_TRUNCATE);
        let action = format!("goes past the end of the packed buffer in `{}`", call.name());
        let label = format!("{} at position {position} of {size}", plural(bytes, "byte"));
        let finding = call.finding(Kind::Truncation, action, label);
        return Err(finding
            .note("the standard requires the packed data to lie within the size given")
            .help("size the buffer with `MPI_Pack_size`, and start each buffer at position 0")
            .into());
    }
    if bytes == 0 {
        call.expect_address(index)?;
    }
    Ok((call.buffer_of(index, bytes, call.byte_datatype())?.part(position, bytes), end))
}

fn pack(call: &mut Call) -> Result<Flow> {
    call.communicator(6)?;
    let data = call.buffer(0)?;
    let (packed, end) = advance(call, 3, data.bytes())?;
    copy(call, &data, &packed)?;
    call.answer_count(5, end)
}

fn unpack(call: &mut Call) -> Result<Flow> {
    call.communicator(6)?;
    let data = call.buffer(3)?;
    let (packed, end) = advance(call, 0, data.bytes())?;
    copy(call, &packed, &data)?;
    call.answer_count(2, end)
}

fn copy(call: &mut Call, from: &Buffer, to: &Buffer) -> Result<()> {
    let block = call.pack(from)?;
    call.check_incoming(to)?;
    call.unpack(to, &block, 0..block.len())
}
