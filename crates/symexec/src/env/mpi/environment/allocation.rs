//! Memory that MPI allocates for the program.

use std::sync::Arc;

use csp::{Kind, Site};

use crate::env::mpi::constants::ERR_SIZE;
use crate::env::mpi::error::{function, success};
use crate::env::mpi::handle::report_leak;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;
use crate::memory::Region;
use crate::value::Pointer;

pub const SHIMS: &[Shim] = &[function("MPI_Alloc_mem", allocate), function("MPI_Free_mem", free)];

/// The blocks that are not yet freed, with the calls that made them.
pub type Allocations = Arc<Vec<(Pointer, Arc<Site>)>>;

fn allocate(call: &mut Call) -> Result<Flow> {
    let size = call.long(0)?;
    if size < 0 {
        return Err(call.invalid(ERR_SIZE, format!("the size {size}"), "a size of zero or more"));
    }
    call.hints(1)?;
    call.address_argument(2)?;
    let (block, site) = (call.allocate(Region::Library, size as u64, false)?, call.site());
    Arc::make_mut(&mut call.mpi_mut().allocations).push((block, site));
    call.answer(2, block)
}

fn free(call: &mut Call) -> Result<Flow> {
    let block = call.pointer(0)?;
    let allocations = &mut call.mpi_mut().allocations;
    if let Some(position) = allocations.iter().rposition(|(own, _)| *own == block) {
        Arc::make_mut(allocations).remove(position);
        call.release(block)?;
    } else if !block.is_null() {
        let action = "frees memory that is not a live block from `MPI_Alloc_mem`";
        let finding = call.finding(Kind::InvalidFree, action, "freed here");
        return Err(match call.object(block) {
            Ok(object) => call.tell_birth(finding, object.birth),
            Err(_) => call.tell_death(finding, block),
        }
        .into());
    }
    success()
}

pub fn report_leaks(call: &mut Call) -> Result<()> {
    let allocations = call.mpi().allocations.clone();
    allocations
        .iter()
        .try_for_each(|(_, site)| report_leak(call, site, "block of memory", "MPI_Free_mem"))
}
