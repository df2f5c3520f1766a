//! The frames that an exception passes. Which handler takes it is decided in `runtime/cxx/`.

use super::text;
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;
use crate::value::Pointer;

pub const SHIMS: &[Shim] = &[
    Shim::new("__mpisv_next_pad", next_pad),
    Shim::new("__mpisv_land", |call| {
        let depth = call.int(0)? as usize;
        let mut passed = (depth..=call.depth()).filter_map(|depth| call.suspended_in(depth));
        // The library may be in the middle of something. A sort only leaves its array unsorted.
        if let Some(name) = passed.find(|name| !["qsort", "qsort_r", "bsearch"].contains(name)) {
            return Err(
                call.unknown(format!("an exception leaves a function that `{name}` called"))
            );
        }
        let missing = || call.unknown("an exception has nowhere to land");
        Ok(Flow::Land { depth, pc: call.landing_pad(depth).ok_or_else(missing)?.1 })
    }),
    Shim::new("__mpisv_uncaught", |call| {
        let (name, what) = (ir::names::type_name(&text(call, 0)?), text(call, 1)?);
        let action = format!("ends with an uncaught exception of type `{name}`");
        let finding = call.finding(csp::Kind::Assertion, action, "the rank stops here");
        Err(if what.is_empty() { finding } else { finding.note(format!("what(): {what}")) }.into())
    }),
];

/// The clauses of the next landing pad, outwards from the depth that the argument points to, which
/// then holds that pad's depth. Null if there is none.
fn next_pad(call: &mut Call) -> Result<Flow> {
    let cursor = call.pointer(0)?;
    let below = (call.read_int(cursor)? as usize).min(call.depth() + 1);
    let found = (1..below).rev().find_map(|depth| Some((depth, call.landing_pad(depth)?.0)));
    let (depth, clauses) = found.unwrap_or_default();
    call.write(cursor, depth as i32)?;
    Flow::of(Pointer(clauses))
}
