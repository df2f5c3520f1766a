//! Array sections with gaps, which `mpi_f08` hands to a non-blocking call without a copy.

use std::sync::Arc;

use csp::Kind;

use super::descriptor::Descriptor;
use crate::env::Call;
use crate::env::mpi::buffer::Buffer;
use crate::env::mpi::datatypes::datatype::{Datatype, Segment};
use crate::exec::Result;

/// The most values in such a buffer.
const MOST_VALUES: u64 = 1 << 21;

/// The standard lays a buffer over the section's elements as if they stood side by side. This gives
/// the buffer that covers the same values where they really are.
pub fn spread(call: &mut Call, buffer: Buffer, section: &Descriptor) -> Result<Buffer> {
    let name = call.name();
    call.report(Kind::NonPortable, |this| {
        let action = format!("passes an array section with gaps to `{name}`");
        this.finding(Kind::NonPortable, action, "the buffer is not contiguous")
            .note("where `MPI_SUBARRAYS_SUPPORTED` is false, as in Open MPI, the call gets a copy that is gone before the operation completes")
            .help("pass a contiguous array, or the first element and a datatype from `MPI_Type_vector`")
    })?;
    let mut segments = Vec::new();
    for (start, basic, count) in buffer.runs() {
        let first = start.0.wrapping_sub(buffer.start.0);
        if first.saturating_add(count.saturating_mul(basic.bytes())) > section.bytes() {
            let action = format!("goes past the end of an array section in `{name}`");
            let label = "the count and the datatype cover more than the section";
            return Err(call.finding(Kind::OutOfBounds, action, label).into());
        } else if segments.len() as u64 + count > MOST_VALUES {
            let reason = format!("a section with gaps is over the limit of {MOST_VALUES} values");
            return Err(call.unknown(reason));
        } else if !section.element_bytes.is_multiple_of(basic.bytes()) {
            let action = format!("splits the elements of an array section in `{name}`");
            let label = format!("they are no whole number of {}", basic.primitive.name);
            return Err(call.finding(Kind::TypeMismatch, action, label).into());
        }
        let offsets = (0..count).map(|index| section.offset_of(first + index * basic.bytes()));
        segments.extend(offsets.map(|offset| Segment { offset, basic, count: 1 }));
    }
    let datatype = Arc::new(Datatype { committed: true, ..Datatype::new(segments) });
    Ok(Buffer { start: buffer.start, count: 1, datatype })
}
