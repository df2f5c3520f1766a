//! What happens before `main`: the program's arguments, symbolic ones included.

use ir::code::{BinaryOp, Conversion, Predicate, Ty};
use ir::program::ScalarClass;

use super::{Argument, Call, Flow, Shim, libc};
use crate::exec::{Access, Result};
use crate::job::argument::{Piece, pieces};
use crate::job::{Job, JobError};
use crate::machine::START;
use crate::memory::Region;
use crate::term::{Scalar, Terms, Variable};
use crate::value::{Pointer, Value};

pub const SHIMS: &[Shim] = &[Shim::new(START, start)];

const LONG: Ty = Ty::Int(64);

/// A range `sym:LOW..HIGH`. Its text is a term too, so any way of reading it is exact.
#[derive(Clone)]
pub struct SymbolicArgument {
    /// A `long`.
    number: Value,
    /// In decimal, and then zeros.
    text: Vec<Value>,
}

pub fn check_arguments(job: &Job) -> Result<(), JobError> {
    job.arguments.iter().skip(1).try_for_each(|argument| pieces(argument).map(drop))
}

fn start(call: &mut Call) -> Result<Flow> {
    let arguments = &call.job().arguments;
    let vector = call.allocate(Region::Library, 8 * (arguments.len() as u64 + 1), true)?;
    let mut symbolic = 0;
    for (index, argument) in arguments.iter().enumerate() {
        let pieces = pieces(argument).ok().filter(|_| index > 0);
        let text =
            text_of(call, index, &pieces.unwrap_or(vec![Piece::Text(argument)]), &mut symbolic);
        let string = call.allocate(Region::Library, text.len() as u64 + 1, true)?;
        for (offset, byte) in (0..).zip(text) {
            call.store(string.plus(offset), Ty::Int(8), byte)?;
        }
        call.write(vector.plus(8 * index as i64), string)?;
    }
    let environment = libc::start(call)?;
    let values = [Argument::from(arguments.len() as i32), vector.into(), environment.into()];
    Ok(Flow::Return(values.into_iter().collect()))
}

/// A byte of an argument, and the bit that says whether it is there.
type Character = (Scalar, Scalar);

/// The bytes of `argv[index]`, with zeros after its end. `serial` counts the ranges of all arguments.
fn text_of(call: &mut Call, index: usize, pieces: &[Piece<'_>], serial: &mut usize) -> Vec<Value> {
    let ranges = pieces.iter().filter(|piece| matches!(piece, Piece::Range(..))).count();
    let (mut characters, first) = (Vec::new(), *serial);
    for piece in pieces {
        match *piece {
            Piece::Text(text) => characters
                .extend(text.iter().map(|byte| (Scalar::plain((*byte).into()), Scalar::plain(1)))),
            Piece::Range(low, high) => {
                let name = match ranges {
                    1 => format!("argv[{index}]"),
                    _ => format!("argv[{index}], range {}", *serial - first + 1),
                };
                let number = number_in(call, *serial, name, (low, high));
                let digits = decimal(call.terms(), number, (low, high));
                if number.term().is_some() && call.shared().arguments.len() == *serial {
                    let text = joined(call.terms(), &digits);
                    call.shared_mut().arguments.push(SymbolicArgument { number, text });
                }
                characters.extend(digits);
                *serial += 1;
            }
        }
    }
    joined(call.terms(), &characters)
}

/// The `long` that the `serial`th range stands for.
fn number_in(call: &mut Call, serial: usize, name: String, (low, high): (i64, i64)) -> Value {
    if call.replays_inputs() {
        let given = call.replayed_input(None, serial);
        let number =
            given.and_then(|input| input.bytes[..].try_into().ok()).map_or(low, i64::from_le_bytes);
        return Value::plain(number.clamp(low, high) as u64);
    }
    let variable = Variable {
        owner: None,
        serial: serial as u32,
        first: low as u64,
        span: high.abs_diff(low),
    };
    let term = call.terms().variable(variable, 64);
    call.admit_terms();
    if call.rank().0 == 0 {
        let description = format!("{name}: {low} to {high}");
        call.record_input(None, name, description, vec![(term, ScalarClass::Signed)]);
    }
    Value::symbolic(term)
}

/// The sign and the digits that a `long` of a range can have in decimal.
fn decimal(terms: &mut Terms, number: Value, (low, high): (i64, i64)) -> Vec<Character> {
    let (constant, byte) = (Value::plain, Ty::Int(8));
    let negative = if low < 0 {
        terms.test(Predicate::SLt, LONG, number, constant(0))
    } else {
        Scalar::plain(0)
    };
    let negated = terms.compute(BinaryOp::Sub, LONG, constant(0), number);
    let size = terms.choose(LONG, negative, negated, number);
    let digits = low.unsigned_abs().max(high.unsigned_abs()).to_string().len() as u32;
    // Division is what the solver spends its time on, so it is no wider than the digits need.
    let narrow = Ty::Int((4 * digits).min(64) as u8);
    let short = terms.cast(Conversion::Bits, LONG, narrow, size);
    let mut characters = Vec::from_iter((low < 0).then(|| (Scalar::plain(b'-'.into()), negative)));
    for power in (0..digits).rev().map(|exponent| 10u64.pow(exponent)) {
        let present = if power == 1 || low >= power as i64 {
            Scalar::plain(1)
        } else {
            terms.test(Predicate::ULe, LONG, constant(power), size)
        };
        let shifted = terms.compute(BinaryOp::UDiv, narrow, short, constant(power));
        let digit = terms.compute(BinaryOp::URem, narrow, shifted, constant(10));
        let digit = terms.cast(Conversion::Bits, narrow, byte, digit);
        characters
            .push((terms.compute(BinaryOp::Add, byte, digit, constant(b'0'.into())), present));
    }
    characters
}

/// The characters that are there, and then a zero for each that is not.
fn joined(terms: &mut Terms, characters: &[Character]) -> Vec<Value> {
    // From the last to the first, each that is there shifts the others to the right.
    let mut text = std::collections::VecDeque::new();
    for &(mut new, present) in characters.iter().rev() {
        if present.value().as_plain() == Some(1) {
            text.push_front(new);
            continue;
        }
        text.push_back(Scalar::plain(0));
        for old in &mut text {
            new = std::mem::replace(old, terms.choose(Ty::Int(8), present, new, *old));
        }
    }
    text.into_iter().map(Scalar::value).collect()
}

impl Call<'_, '_> {
    /// If a string is exactly a symbolic argument, its value as a `long`. A function that reads a
    /// decimal number can then skip the digits, and with them a path for each value.
    pub fn symbolic_argument(&mut self, string: Pointer) -> Result<Option<Value>> {
        for SymbolicArgument { number, text } in self.shared().arguments.clone() {
            if self.holds_text(string, &text)? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// A copy may end early, where the constraints say that the text does.
    fn holds_text(&mut self, string: Pointer, text: &[Value]) -> Result<bool> {
        for (offset, expected) in (0..).zip(text.iter().chain([&Value::plain(0)])) {
            if self.bounds(string.plus(offset), 1, Access::Read).is_err() {
                return Ok(false);
            }
            let byte = self.load(string.plus(offset), Ty::Int(8))?;
            if let (Some(0), Some(term)) = (byte.as_plain(), expected.term()) {
                let values = self.values(term, 1)?;
                return Ok(!values.more && *values.found == [0]);
            } else if (byte.bits, byte.meta) != (expected.bits, expected.meta) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
