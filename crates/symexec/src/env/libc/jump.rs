//! `setjmp` and `longjmp`.
//!
//! A `jmp_buf` holds the address of an empty stack object of the frame that filled it, so that a jump
//! into a function that has returned is seen.

use csp::Kind;
use ir::code::{Conversion, Predicate, Ty};

use crate::env::{Argument, Call, Flow, Shim};
use crate::exec::Result;
use crate::value::Value;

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
    let buffer = call.pointer(0)?;
    let (token, objects) = call.mark_jump_target()?;
    call.write(buffer, token)?;
    call.write(buffer.plus(8), objects as i32)?;
    Flow::of(0)
}

fn longjmp(call: &mut Call) -> Result<Flow> {
    let buffer = call.pointer(0)?;
    let (token, objects) = (call.read_pointer(buffer)?, call.read_int(buffer.plus(8))? as usize);
    let Some((depth, pc, objects)) = call.jump_target(token, objects) else {
        let (action, label) = (
            "jumps to a `setjmp` that is not active",
            "its function has returned, or it was never called",
        );
        return Err(call.finding(Kind::UseAfterFree, action, label).into());
    };
    let (value, terms) = (call.value(1), call.terms());
    let value = terms.cast(Conversion::Bits, Ty::Int(64), INT, value);
    let zero = terms.test(Predicate::Eq, INT, value, Value::plain(0));
    let value = Argument::new(INT, terms.choose(INT, zero, Value::plain(1), value).value());
    Ok(Flow::Unwind { depth, pc, objects, value })
}
