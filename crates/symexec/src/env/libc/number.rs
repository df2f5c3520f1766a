//! Numbers from strings, and the integer arithmetic of `stdlib.h`.

use ir::code::{BinaryOp, Conversion, Predicate, Ty};

use super::format::{Input, Token};
use super::host::Numeral;
use super::symbolic_floats;
use crate::env::{Argument, Call, Flow, Shim};
use crate::exec::{Access, Result};
use crate::term::Scalar;
use crate::value::{Pointer, Value};

const INT: Ty = Ty::Int(32);
const LONG: Ty = Ty::Int(64);
const DECIMAL: Numeral = Numeral::Integer { signed: true, base: 10 };

pub const SHIMS: &[Shim] = &[
    Shim::local("atoi", |call| convert(call, DECIMAL, INT, Pointer::NULL)),
    Shim::local("atol", |call| convert(call, DECIMAL, LONG, Pointer::NULL)),
    Shim::local("atoll", |call| convert(call, DECIMAL, LONG, Pointer::NULL)),
    Shim::local("atof", |call| convert(call, Numeral::Float(Ty::F64), Ty::F64, Pointer::NULL)),
    Shim::local("strtol", |call| integer(call, true)),
    Shim::local("strtoll", |call| integer(call, true)),
    Shim::local("strtoimax", |call| integer(call, true)),
    Shim::local("strtoul", |call| integer(call, false)),
    Shim::local("strtoull", |call| integer(call, false)),
    Shim::local("strtoumax", |call| integer(call, false)),
    Shim::local("strtof", |call| float(call, Ty::F32)),
    Shim::local("strtod", |call| float(call, Ty::F64)),
    Shim::local("strtold", |call| float(call, Ty::F80)),
    Shim::local("abs", |call| absolute(call, INT)),
    Shim::local("labs", |call| absolute(call, LONG)),
    Shim::local("llabs", |call| absolute(call, LONG)),
    Shim::local("imaxabs", |call| absolute(call, LONG)),
    Shim::local("div", |call| divide(call, INT)),
    Shim::local("ldiv", |call| divide(call, LONG)),
    Shim::local("lldiv", |call| divide(call, LONG)),
    Shim::local("imaxdiv", |call| divide(call, LONG)),
    Shim::local("ffs", |call| first_set(call, INT)),
    Shim::local("ffsl", |call| first_set(call, LONG)),
    Shim::local("ffsll", |call| first_set(call, LONG)),
    Shim::local("htonl", |call| swap(call, 4)),
    Shim::local("ntohl", |call| swap(call, 4)),
    Shim::local("htons", |call| swap(call, 2)),
    Shim::local("ntohs", |call| swap(call, 2)),
];

fn integer(call: &mut Call, signed: bool) -> Result<Flow> {
    let (end, base) = (call.pointer(1)?, call.int(2)?);
    if base == 1 || !(0..=36).contains(&base) {
        call.set_errno(libc::EINVAL)?;
        return Flow::of(0u64);
    }
    convert(call, Numeral::Integer { signed, base }, LONG, end)
}

fn float(call: &mut Call, ty: Ty) -> Result<Flow> {
    let end = call.pointer(1)?;
    convert(call, Numeral::Float(ty), ty, end)
}

/// If a string is a symbolic argument, the number that it is read as, without a look at its digits.
pub fn symbolic(
    call: &mut Call,
    string: Pointer,
    numeral: Numeral,
    ty: Ty,
) -> Result<Option<Argument>> {
    let conversion = match numeral {
        Numeral::Integer { base: 0 | 10, .. } => Conversion::Bits,
        Numeral::Integer { .. } => return Ok(None),
        Numeral::Float(_) => Conversion::SignedToFloat,
    };
    if !call.may_hold_terms() {
        return Ok(None);
    }
    Ok(call.symbolic_argument(string)?.map(|number| {
        let number = call.terms().cast(conversion, LONG, ty, number);
        call.typed(ty, number)
    }))
}

fn convert(call: &mut Call, numeral: Numeral, ty: Ty, end: Pointer) -> Result<Flow> {
    let start = call.pointer(0)?;
    if !end.is_null() {
        call.check(end, 8, Access::Write)?;
    }
    let (number, length) = match symbolic(call, start, numeral, ty)? {
        Some(number) if end.is_null() => (number, 0),
        Some(number) => (number, call.measure(start, u64::MAX)?),
        None => {
            let mut input = Input::string(start);
            input.skip_space(call)?;
            let skipped = input.consumed();
            if let Some(number) = symbolic_floats::argument(call, &mut input, numeral)? {
                (number, input.consumed())
            } else {
                let first = input.peek_value(call)?;
                let parsed = Token::new(&mut input, usize::MAX).longest_number(call, numeral)?;
                let number = symbolic_floats::scanned(call, first, &parsed, ty)?;
                call.set_errno(parsed.errno)?;
                (number, if parsed.length == 0 { 0 } else { skipped + parsed.length as u64 })
            }
        }
    };
    if !end.is_null() {
        call.write(end, start.plus(length as i64))?;
    }
    Flow::of(number)
}

fn operand(call: &mut Call, index: usize, ty: Ty) -> Scalar {
    let value = call.value(index);
    call.terms().cast(Conversion::Bits, LONG, ty, value)
}

fn absolute(call: &mut Call, ty: Ty) -> Result<Flow> {
    let value = operand(call, 0, ty);
    call.check_overflow(BinaryOp::Sub, ty, Value::plain(0).into(), value)?;
    let terms = call.terms();
    let negative = terms.test(Predicate::SLt, ty, value, Value::plain(0));
    let negated = terms.compute(BinaryOp::Sub, ty, Value::plain(0), value);
    Flow::of(Argument::new(ty, terms.choose(ty, negative, negated, value).value()))
}

fn divide(call: &mut Call, ty: Ty) -> Result<Flow> {
    let (a, b) = (operand(call, 0, ty), operand(call, 1, ty));
    if !call.is_nonzero(b.value(), ty.bits() as u8)? {
        let label = "the divisor is zero";
        return Err(call.finding(csp::Kind::DivisionByZero, "divides by zero", label).into());
    }
    let terms = call.terms();
    let parts = [BinaryOp::SDiv, BinaryOp::SRem].map(|op| terms.compute(op, ty, a, b));
    if ty == LONG {
        return Ok(Flow::Return(parts.map(|part| Argument::new(LONG, part.value())).into()));
    }
    // A `div_t` comes back in one register.
    let [low, high] = parts.map(|part| terms.cast(Conversion::Bits, INT, LONG, part));
    let high = terms.compute(BinaryOp::Shl, LONG, high, Value::plain(32));
    Flow::of(Argument::new(LONG, terms.compute(BinaryOp::Or, LONG, high, low).value()))
}

fn first_set(call: &mut Call, ty: Ty) -> Result<Flow> {
    let (value, terms) = (operand(call, 0, ty), call.terms());
    let position = (0..u64::from(ty.bits())).rfold(Scalar::plain(0), |higher, bit| {
        let masked = terms.compute(BinaryOp::And, ty, value, Value::plain(1 << bit));
        let clear = terms.test(Predicate::Eq, ty, masked, Value::plain(0));
        terms.choose(INT, clear, higher, Value::plain(bit + 1))
    });
    Flow::of(Argument::new(INT, position.value()))
}

fn swap(call: &mut Call, bytes: u64) -> Result<Flow> {
    let (value, terms) = (operand(call, 0, INT), call.terms());
    let swapped = (0..bytes).fold(Scalar::plain(0), |swapped, index| {
        let byte = terms.compute(BinaryOp::LShr, INT, value, Value::plain(8 * index));
        let byte = terms.compute(BinaryOp::And, INT, byte, Value::plain(255));
        let earlier = terms.compute(BinaryOp::Shl, INT, swapped, Value::plain(8));
        terms.compute(BinaryOp::Or, INT, earlier, byte)
    });
    Flow::of(Argument::new(Ty::Int(8 * bytes as u8), swapped.value()))
}
