//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds the address of an empty stack object of the frame that filled it, so that a jump
//! into a function that has returned is seen.

use csp::Kind;
use ir::code::{Conversion, Pc, Predicate, Ty};

use crate::env::{Argument, Call, Flow, Shim};
use crate::interpreter::Result;
use crate::memory::Region;
use crate::value::{Pointer, Value};

const INT: Ty = Ty::Int(32);

pub const SHIMS: &[Shim] = &[
    Shim::new("setjmp", setjmp),
    Shim::new("_setjmp", setjmp),
    Shim::new("sigsetjmp", setjmp),
    Shim::new("__sigsetjmp", setjmp),
    Shim::new("longjmp", longjmp),
    Shim::new("_longjmp", longjmp),
    Shim::new("siglongjmp", longjmp),
];

fn setjmp(call: &mut Call) -> Result<Flow> {
    let (buffer, here) = (call.pointer(0)?, call.machine.place(call.image));
    let made_here = |own: &&Pointer| {
        call.machine.memory.object(**own).is_ok_and(|object| object.birth.place == Some(here))
    };
    let earlier = call.machine.stack[call.machine.frame().first_object..].iter().find(made_here);
    let token = match earlier {
        Some(token) => *token,
        None => call.push_object(None, 0)?,
    };
    call.write(buffer, token)?;
    let objects = call.machine.stack.len() as i32;
    call.write(buffer.plus(8), objects)?;
    Flow::of(0)
}

fn longjmp(call: &mut Call) -> Result<Flow> {
    let buffer = call.pointer(0)?;
    let (token, objects) = (call.read_pointer(buffer)?, call.read_int(buffer.plus(8))? as usize);
    let Some((index, depth, pc)) = target(call, token) else {
        let (deed, label) = (
            "jumps to a `setjmp` that is not active",
            "its function has returned, or it was never called",
        );
        return Err(call.finding(Kind::UseAfterFree, deed, label).into());
    };
    let callee = call.machine.frames.get(depth);
    let objects =
        objects.min(callee.map_or(usize::MAX, |callee| callee.first_object)).max(index + 1);
    let (value, terms) = (call.value(1), &mut call.world.terms);
    let value = terms.cast(Conversion::Bits, Ty::Int(64), INT, value);
    let zero = terms.test(Predicate::Eq, INT, value, Value::plain(0));
    let value = Argument::new(INT, terms.choose(INT, zero, Value::plain(1), value).value());
    Ok(Flow::Unwind { depth, pc, objects, value })
}

/// Where a token stands on the stack, how many frames there were when it was made, and at which
/// instruction.
fn target(call: &Call, token: Pointer) -> Option<(usize, usize, Pc)> {
    let machine = &call.machine;
    let birth = machine.memory.object(token).ok()?.birth;
    let place =
        birth.place.filter(|_| birth.region == Region::Stack && birth.variable.is_none())?;
    let index = machine.stack.iter().rposition(|own| *own == token)?;
    let depth = machine.frames.partition_point(|frame| frame.first_object <= index);
    let code = call.image.code(machine.frames[depth - 1].function);
    let pc =
        place.0.checked_sub(code.place(0).0).filter(|pc| (*pc as usize) < code.body.code.len())?;
    Some((index, depth, pc))
}
