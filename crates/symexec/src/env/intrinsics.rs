//! LLVM's intrinsics on integers, and those behind `stdarg.h`. The ones on floats stand with libm.

use csp::Kind;
use ir::code::BinaryOp::{self, Add, And, LShr, Mul, Or, Shl, Sub};
use ir::code::{Conversion, Predicate, Ty};

use super::{Argument, Call, Flow, Shim};
use crate::exec::Result;
use crate::term::Scalar;
use crate::value::Value;
use crate::value::concrete::wide_mask;

pub const SHIMS: &[Shim] = &[
    Shim::local("llvm.va_start", va_start),
    Shim::local("llvm.va_copy", |call| {
        let (to, from) = (call.value(0), call.value(1));
        call.copy(to, from, Value::plain(VA_LIST_BYTES))?;
        Flow::void()
    }),
    Shim::local("llvm.va_end", |_| Flow::void()),
    Shim::local("llvm.trap", trap),
    Shim::local("llvm.debugtrap", trap),
    Shim::local("llvm.ubsantrap", trap),
    Shim::local("llvm.smax", |call| pick(call, Predicate::SLt, 1)),
    Shim::local("llvm.smin", |call| pick(call, Predicate::SLt, 0)),
    Shim::local("llvm.umax", |call| pick(call, Predicate::ULt, 1)),
    Shim::local("llvm.umin", |call| pick(call, Predicate::ULt, 0)),
    Shim::local("llvm.abs", abs),
    Shim::local("llvm.sadd.with.overflow", |call| with_overflow(call, Add, Conversion::SignExtend)),
    Shim::local("llvm.ssub.with.overflow", |call| with_overflow(call, Sub, Conversion::SignExtend)),
    Shim::local("llvm.smul.with.overflow", |call| with_overflow(call, Mul, Conversion::SignExtend)),
    Shim::local("llvm.uadd.with.overflow", |call| with_overflow(call, Add, Conversion::Bits)),
    Shim::local("llvm.usub.with.overflow", |call| with_overflow(call, Sub, Conversion::Bits)),
    Shim::local("llvm.umul.with.overflow", |call| with_overflow(call, Mul, Conversion::Bits)),
    Shim::local("llvm.ctpop", population),
    Shim::local("llvm.ctlz", |call| zeros(call, true)),
    Shim::local("llvm.cttz", |call| zeros(call, false)),
    Shim::local("llvm.bswap", |call| reverse(call, 8)),
    Shim::local("llvm.bitreverse", |call| reverse(call, 1)),
    Shim::local("llvm.fshl", |call| funnel(call, true)),
    Shim::local("llvm.fshr", |call| funnel(call, false)),
];

const VA_LIST_BYTES: u64 = 24;

/// Says that both register areas are used up, so that every argument is read from the stack area.
fn va_start(call: &mut Call) -> Result<Flow> {
    let (list, area) = (call.pointer(0)?, call.caller_variadics());
    call.check(list, VA_LIST_BYTES, crate::exec::Access::Write)?;
    call.write(list, 48)?;
    call.write(list.plus(4), 304)?;
    call.write(list.plus(8), area)?;
    call.write(list.plus(16), 0u64)?;
    Flow::void()
}

fn trap(call: &mut Call) -> Result<Flow> {
    Err(call.finding(Kind::Assertion, "executes a trap", "the rank stops here").into())
}

/// The type of the operands, and the first of them.
fn first(call: &mut Call) -> (Ty, Scalar) {
    (call.arguments.first().map_or(Ty::Int(32), |argument| argument.ty), call.scalar(0))
}

fn number(value: u32) -> Scalar {
    Scalar::plain(value.into())
}

/// The argument at `index` if the first is less than the second, and otherwise the other.
fn pick(call: &mut Call, less: Predicate, index: usize) -> Result<Flow> {
    let (ty, a) = first(call);
    let both = [a, call.scalar(1)];
    let terms = call.terms();
    let holds = terms.test(less, ty, both[0], both[1]);
    let result = terms.choose(ty, holds, both[index], both[1 - index]);
    Flow::of(call.typed(ty, result))
}

/// Whether the second argument says that one value of the first has no result.
fn is_partial(call: &Call) -> bool {
    call.arguments.get(1).is_some_and(|flag| flag.value.bits == 1)
}

fn abs(call: &mut Call) -> Result<Flow> {
    let (ty, a) = first(call);
    if is_partial(call) {
        call.check_overflow(Sub, ty, number(0), a)?;
    }
    let terms = call.terms();
    let (negative, negated) =
        (terms.test(Predicate::SLt, ty, a, number(0)), terms.compute(Sub, ty, number(0), a));
    let result = terms.choose(ty, negative, negated, a);
    Flow::of(call.typed(ty, result))
}

fn with_overflow(call: &mut Call, op: BinaryOp, widen: Conversion) -> Result<Flow> {
    let ((ty, a), b) = (first(call), call.scalar(1));
    let needed = if op == Mul { 2 * ty.bits() } else { ty.bits() + 1 };
    if needed > 128 {
        return Err(
            call.unknown(format!("`{}` on more than 64 bits is not supported", call.name()))
        );
    }
    let (terms, wide) = (call.terms(), Ty::Int(needed as u8));
    let (a, b) = (terms.cast(widen, ty, wide, a), terms.cast(widen, ty, wide, b));
    let exact = terms.compute(op, wide, a, b);
    let result = terms.cast(Conversion::Bits, wide, ty, exact);
    let back = terms.cast(widen, ty, wide, result);
    let overflows = Argument::new(Ty::Int(1), terms.test(Predicate::Ne, wide, exact, back).value());
    Ok(Flow::Return([call.typed(ty, result), overflows].into()))
}

/// The `width` bits of a scalar from bit `low` upwards.
fn field(call: &mut Call, ty: Ty, value: Scalar, low: u32, width: u32) -> Scalar {
    let shifted = call.terms().compute(LShr, ty, value, number(low));
    call.terms().compute(And, ty, shifted, Scalar::plain(wide_mask(width)))
}

fn population(call: &mut Call) -> Result<Flow> {
    let (ty, a) = first(call);
    let count = (0..ty.bits()).fold(number(0), |count, bit| {
        let bit = field(call, ty, a, bit, 1);
        call.terms().compute(Add, ty, count, bit)
    });
    Flow::of(call.typed(ty, count))
}

fn zeros(call: &mut Call, leading: bool) -> Result<Flow> {
    let (ty, a) = first(call);
    if is_partial(call) {
        let is_zero = call.terms().test(Predicate::Eq, ty, a, number(0));
        let action = if leading {
            "counts the leading zeros of 0"
        } else {
            "counts the trailing zeros of 0"
        };
        call.report_undefined(is_zero, || (action, "the operand is 0".to_owned()))?;
    }
    let count = (0..ty.bits()).rfold(number(ty.bits()), |further, skipped| {
        let bit = field(call, ty, a, if leading { ty.bits() - 1 - skipped } else { skipped }, 1);
        call.terms().choose(ty, bit, number(skipped), further)
    });
    Flow::of(call.typed(ty, count))
}

/// Reverses the order of the groups of `width` bits.
fn reverse(call: &mut Call, width: u32) -> Result<Flow> {
    let (ty, a) = first(call);
    let reversed = (0..ty.bits()).step_by(width as usize).fold(number(0), |reversed, low| {
        let group = field(call, ty, a, low, width);
        let moved = call.terms().compute(Shl, ty, group, number(ty.bits() - width - low));
        call.terms().compute(Or, ty, reversed, moved)
    });
    Flow::of(call.typed(ty, reversed))
}

fn funnel(call: &mut Call, left: bool) -> Result<Flow> {
    let ((ty, high), low, count) = (first(call), call.scalar(1), call.scalar(2));
    let terms = call.terms();
    let count = terms.compute(BinaryOp::URem, ty, count, number(ty.bits()));
    let rest = terms.compute(Sub, ty, number(ty.bits()), count);
    let (up, down) = if left { (count, rest) } else { (rest, count) };
    let (upper, lower) = (terms.compute(Shl, ty, high, up), terms.compute(LShr, ty, low, down));
    let (joined, still) =
        (terms.compute(Or, ty, upper, lower), terms.test(Predicate::Eq, ty, count, number(0)));
    let result = terms.choose(ty, still, if left { high } else { low }, joined);
    Flow::of(call.typed(ty, result))
}
