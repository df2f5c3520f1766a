//! What happens before `main`: the program's arguments, symbolic ones included.

use ir::code::{BinaryOp, Conversion, Predicate, Ty};
use ir::program::ScalarClass;

use super::{Argument, Call, Flow, Shim, libc};
use crate::exec::{Access, Result};
use crate::job::{Job, JobError};
use crate::machine::START;
use crate::memory::Region;
use crate::term::{Scalar, Terms, Variable};
use crate::value::{Pointer, Value};

pub const SHIMS: &[Shim] = &[Shim::new(START, start)];

const LONG: Ty = Ty::Int(64);

/// An argument `sym:LOW..HIGH`. Its text is a term too, so any way of reading it is exact.
#[derive(Clone)]
pub struct SymbolicArgument {
    /// A `long`.
    number: Value,
    /// In decimal, and then zeros.
    text: Vec<Value>,
}

fn range(argument: &[u8]) -> Option<Result<(i64, i64), JobError>> {
    let text = String::from_utf8_lossy(argument);
    let ends = text.strip_prefix("sym:")?.split_once("..");
    let ends = ends.and_then(|(low, high)| Some((low.parse().ok()?, high.parse().ok()?)));
    Some(
        ends.filter(|(low, high)| low <= high).ok_or_else(|| JobError::Argument(text.into_owned())),
    )
}

pub fn check_arguments(job: &Job) -> Result<(), JobError> {
    job.arguments
        .iter()
        .skip(1)
        .filter_map(|argument| range(argument))
        .try_for_each(|range| range.map(drop))
}

fn start(call: &mut Call) -> Result<Flow> {
    let arguments = &call.job().arguments;
    let vector = call.allocate(Region::Library, 8 * (arguments.len() as u64 + 1), true)?;
    let mut symbolic = 0;
    for (index, argument) in arguments.iter().enumerate() {
        let text = match range(argument).filter(|_| index > 0) {
            Some(Ok(ends)) => {
                symbolic += 1;
                symbolic_text(call, symbolic - 1, index, ends)
            }
            _ => argument.iter().map(|byte| Value::plain((*byte).into())).collect(),
        };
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

/// The bytes of the `serial`th symbolic argument, which is `argv[index]`.
fn symbolic_text(
    call: &mut Call,
    serial: usize,
    index: usize,
    (low, high): (i64, i64),
) -> Vec<Value> {
    let longest = low.to_string().len().max(high.to_string().len());
    if call.is_replay() {
        let given = call.replayed_input(None, serial);
        let number =
            given.and_then(|input| input.bytes[..].try_into().ok()).map_or(low, i64::from_le_bytes);
        let text = number.clamp(low, high).to_string().into_bytes();
        return (0..longest)
            .map(|i| Value::plain(text.get(i).copied().unwrap_or(0).into()))
            .collect();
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
        let name = format!("argv[{index}]");
        let description = format!("{name}: {low} to {high}");
        call.record_input(None, name, description, vec![(term, ScalarClass::Signed)]);
    }
    if call.shared().arguments.len() == serial {
        let number = Value::symbolic(term);
        let text = decimal(call.terms(), number, longest, low < 0);
        call.shared_mut().arguments.push(SymbolicArgument { number, text });
    }
    call.shared().arguments[serial].text.clone()
}

/// The first `length` bytes of a `long` in decimal, with zeros after its end.
fn decimal(terms: &mut Terms, number: Value, length: usize, may_be_negative: bool) -> Vec<Value> {
    let (constant, byte) = (Value::plain, Ty::Int(8));
    let negative = if may_be_negative {
        terms.test(Predicate::SLt, LONG, number, constant(0))
    } else {
        Scalar::plain(0)
    };
    let negated = terms.compute(BinaryOp::Sub, LONG, constant(0), number);
    let size = terms.choose(LONG, negative, negated, number);
    // Division is what the solver spends its time on, so it is no wider than the digits need.
    let narrow = Ty::Int((4 * length).min(64) as u8);
    let short = terms.cast(Conversion::Bits, LONG, narrow, size);
    // From the last digit to the first, each digit that is there shifts the others to the right.
    let mut text = vec![Scalar::plain(0); length];
    let mut prepend = |terms: &mut Terms, present: Scalar, mut new: Scalar| {
        for old in &mut text {
            new = std::mem::replace(old, terms.choose(byte, present, new, *old));
        }
    };
    for power in (0..length.min(19) as u32).map(|exponent| 10u64.pow(exponent)) {
        let present =
            terms.test(Predicate::ULe, LONG, constant(if power == 1 { 0 } else { power }), size);
        let shifted = terms.compute(BinaryOp::UDiv, narrow, short, constant(power));
        let digit = terms.compute(BinaryOp::URem, narrow, shifted, constant(10));
        let digit = terms.cast(Conversion::Bits, narrow, byte, digit);
        let character = terms.compute(BinaryOp::Add, byte, digit, constant(b'0'.into()));
        prepend(terms, present, character);
    }
    prepend(terms, negative, Scalar::plain(b'-'.into()));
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
