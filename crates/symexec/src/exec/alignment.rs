//! Checks that a vector access has the alignment that it claims.
//!
//! Here every object begins at a multiple of 1 GiB. A real one is only as aligned as it was asked
//! to be, so that is what counts.

use csp::Kind;

use super::{Dispatch, Interpreter, Result, Use};
use crate::memory::{Object, Region};
use crate::value::Value;

/// SSE's aligned moves trap off a multiple of this. Those of AVX, on wider vectors, need more.
const SSE_BYTES: u32 = 16;

impl<L: Dispatch> Interpreter<'_, '_, L> {
    pub(super) fn require_alignment(&mut self, address: Value, claimed: u32) -> Result<()> {
        let pointer = self.address(address, Use::Address)?;
        // Without an object, the access itself is the fault.
        let Ok(&Object { birth, alignment, .. }) = self.machine.memory.object(pointer) else {
            return Ok(());
        };
        let offset = pointer.offset();
        let is_off = |bytes: u32| offset % i64::from(bytes) != 0;
        // A program that has looked at an address may have rounded it up, or chosen its code by it.
        // A global's declared alignment is not known.
        let is_trusted = self.machine.memory.is_fixed(pointer) || birth.region == Region::Constant;
        let (kind, action) = if is_off(SSE_BYTES.min(alignment)) {
            (Kind::OutOfBounds, "accesses a vector at a misaligned address")
        } else if is_off(claimed) || alignment < claimed && !is_trusted {
            (Kind::NonPortable, "accesses a vector at an address that may be misaligned")
        } else {
            return Ok(());
        };
        self.report(kind, |this| {
            let label = format!(
                "this needs a multiple of {claimed}, and is at offset {offset} of {}, which is \
                 aligned to {alignment}",
                this.name_of(birth)
            );
            this.tell_birth(this.finding(kind, action, label), birth)
                .note("x86-64 traps on an aligned move of SSE or AVX at any other address")
                .help("align the object, as with `aligned_alloc`, or copy the vector with `memcpy`")
        })
    }
}
