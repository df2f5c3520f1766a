//! Symbolic inputs: `mpisv.h`, and KLEE's and SV-COMP's spellings of the same.

use csp::automaton::{self, Ending};
use ir::code::{Conversion, Predicate, Ty};
use ir::program::ScalarClass::{self, Bool, Char, Float, Signed, Unsigned};

use super::call::Inherited;
use super::{Argument, Call, Flow, Shim};
use crate::exec::{Access, Declared, Result, Role, Use};
use crate::value::{Value, mask};

/// The most bytes that one call makes symbolic.
const MOST_BYTES: u64 = 1 << 20;

pub const SHIMS: &[Shim] = &[
    Shim::new("mpisv_symbolic", symbolic),
    Shim::new("mpisv_range", |call| range(call, 0)),
    Shim::new("mpisv_assume", assume),
    Shim::new("klee_make_symbolic", symbolic),
    // KLEE's upper end is not included.
    Shim::new("klee_range", |call| range(call, 1)),
    Shim::new("klee_assume", assume),
    Shim::new("klee_int", |call| {
        let name = name_at(call, 0)?;
        scalar(call, name, Part::any(32, Signed))
    }),
    Shim::new("__VERIFIER_assume", assume),
    Shim::new("__VERIFIER_nondet_bool", |call| {
        nondet(call, Part { span: 1, ..Part::any(8, Bool) })
    }),
    Shim::new("__VERIFIER_nondet_char", |call| nondet(call, Part::any(8, Char))),
    Shim::new("__VERIFIER_nondet_uchar", |call| nondet(call, Part::any(8, Unsigned))),
    Shim::new("__VERIFIER_nondet_short", |call| nondet(call, Part::any(16, Signed))),
    Shim::new("__VERIFIER_nondet_ushort", |call| nondet(call, Part::any(16, Unsigned))),
    Shim::new("__VERIFIER_nondet_int", |call| nondet(call, Part::any(32, Signed))),
    Shim::new("__VERIFIER_nondet_uint", |call| nondet(call, Part::any(32, Unsigned))),
    Shim::new("__VERIFIER_nondet_unsigned", |call| nondet(call, Part::any(32, Unsigned))),
    Shim::new("__VERIFIER_nondet_u32", |call| nondet(call, Part::any(32, Unsigned))),
    Shim::new("__VERIFIER_nondet_long", |call| nondet(call, Part::any(64, Signed))),
    Shim::new("__VERIFIER_nondet_ulong", |call| nondet(call, Part::any(64, Unsigned))),
    Shim::new("__VERIFIER_nondet_longlong", |call| nondet(call, Part::any(64, Signed))),
    Shim::new("__VERIFIER_nondet_ulonglong", |call| nondet(call, Part::any(64, Unsigned))),
    Shim::new("__VERIFIER_nondet_size_t", |call| nondet(call, Part::any(64, Unsigned))),
    Shim::new("__VERIFIER_nondet_float", |call| nondet(call, Part::any(32, Float))),
    Shim::new("__VERIFIER_nondet_double", |call| nondet(call, Part::any(64, Float))),
];

/// Whether a program names a function that can exclude a run.
pub fn makes_assumptions(program: &ir::program::Program) -> bool {
    let assumes =
        |name: &str| name.ends_with("_assume") && SHIMS.iter().any(|shim| shim.name == name);
    program.functions.iter().any(|function| function.body.is_none() && assumes(&function.name))
}

/// One scalar of an input, with the values from `first` to `first + span`.
#[derive(Clone, Copy)]
struct Part {
    width: u32,
    class: ScalarClass,
    first: u64,
    span: u64,
}

impl Part {
    const fn any(width: u32, class: ScalarClass) -> Self {
        Self { width, class, first: 0, span: mask(width) }
    }

    fn ty(self) -> Ty {
        match (self.class, self.width) {
            (Float, 32) => Ty::F32,
            (Float, _) => Ty::F64,
            _ => Ty::Int(self.width as u8),
        }
    }
}

fn name_at(call: &mut Call, index: usize) -> Result<String> {
    if index >= call.arguments.len() || call.pointer(index)?.is_null() {
        return Ok("input".to_owned());
    }
    Ok(String::from_utf8_lossy(&call.string(index)?).into_owned())
}

/// A fresh input, or in a replay the next one of the witness.
fn make(call: &mut Call, name: String, parts: &[Part], range: &str) -> Result<Vec<Value>> {
    let (rank, index) = (call.rank(), call.count_input());
    if call.role() == Role::Reference {
        return inherit(call, name, parts);
    } else if call.replays_inputs() {
        // A rank may run on beyond the end of the witness, where any value will do.
        let given = call.replayed_input(Some(rank), index);
        return Ok(decode(given.map_or(&[], |input| &input.bytes), parts));
    } else if call.compares() {
        let outputs = call.outputs_mut();
        outputs.digest = csp::digest(&(outputs.digest, &name));
    }
    let description = format!("{name}: {range} ({})", call.location());
    let parts: Vec<_> =
        parts.iter().map(|p| (call.fresh_variable(p.width, p.first, p.span), p.class)).collect();
    let values = parts.iter().map(|(term, _)| Value::symbolic(*term)).collect();
    call.record_input(Some(rank), name, description, parts);
    Ok(values)
}

fn decode(bytes: &[u8], parts: &[Part]) -> Vec<Value> {
    let mut bytes = bytes.iter();
    let value = |part: &Part| {
        let bits = (0..part.width / 8)
            .zip(&mut bytes)
            .fold(0, |bits, (i, byte)| bits | u64::from(*byte) << (8 * i));
        let allowed = bits.wrapping_sub(part.first) & mask(part.width) <= part.span;
        Value::plain(if allowed { bits } else { part.first })
    };
    parts.iter().map(value).collect()
}

/// A reference makes no inputs of its own. It gets those of the program that have the same name.
fn inherit(call: &mut Call, name: String, parts: &[Part]) -> Result<Vec<Value>> {
    let count = call.outputs_mut().inputs.entry(name.clone()).or_default();
    let index = std::mem::replace(count, *count + 1);
    let terms = match call.inherited_input(&name, index) {
        Some(Inherited::Bytes(bytes)) => return Ok(decode(bytes, parts)),
        Some(Inherited::Terms(terms)) => terms.to_vec(),
        None => {
            return Err(
                call.unknown(format!("it makes an input `{name}` that the program does not"))
            );
        }
    };
    let table = call.terms();
    let is_alike = |(term, part): (&_, &Part)| {
        let range = table.as_variable(*term).map(|variable| (variable.first, variable.span));
        table.width(*term) == part.width && range == Some((part.first, part.span))
    };
    if terms.len() != parts.len() || !terms.iter().zip(parts).all(is_alike) {
        return Err(call
            .unknown(format!("its input `{name}` has another type or range than the program's")));
    }
    call.admit_terms();
    let value = |term: &_| call.inherited_value(*term).map_or(Value::symbolic(*term), Value::plain);
    let values = terms.iter().map(value).collect();
    let classes = terms.into_iter().zip(parts.iter().map(|part| part.class)).collect();
    call.record_input(Some(call.rank()), name, String::new(), classes);
    Ok(values)
}

fn symbolic(call: &mut Call) -> Result<Flow> {
    let (start, size, name) = (call.pointer(0)?, call.long(1)? as u64, name_at(call, 2)?);
    if size == 0 {
        return Flow::void();
    }
    call.bounds(start, size, Access::Write)?;
    if size > MOST_BYTES {
        return Err(call.unknown(format!("an input of {size} bytes is over the limit of 1 MiB")));
    }
    // One variable for each declared scalar keeps terms small, and the witness readable.
    let (mut parts, mut offset) = (Vec::new(), 0);
    while offset < size {
        let guess = if matches!(size, 2 | 8) {
            size
        } else if size % 4 == 0 {
            4
        } else {
            1
        };
        let fits = |bytes: u64| {
            matches!(bytes, 1 | 2 | 4 | 8) && offset % bytes == 0 && offset + bytes <= size
        };
        let part = match call.declared(start.plus(offset as i64)) {
            Some(Declared::Scalar { class: Bool, size: 1, .. }) => {
                Part { span: 1, ..Part::any(8, Bool) }
            }
            Some(Declared::Scalar { class, size, offset: 0, .. }) if fits(size) => {
                Part::any(8 * size as u32, class)
            }
            _ if fits(guess) => Part::any(8 * guess as u32, Signed),
            _ => Part::any(8, Unsigned),
        };
        offset += u64::from(part.width / 8);
        parts.push(part);
    }
    let mut at = start;
    for (part, value) in parts.iter().zip(make(call, name, &parts, "any value")?) {
        call.store(at, Ty::Int(part.width as u8), value)?;
        at = at.plus((part.width / 8).into());
    }
    Flow::void()
}

fn range(call: &mut Call, excluded: i64) -> Result<Flow> {
    let (low, high, name) =
        (i64::from(call.int(0)?), i64::from(call.int(1)?) - excluded, name_at(call, 2)?);
    if high < low {
        return Err(automaton::Call::End(Ending::Excluded).into());
    }
    let part =
        Part { width: 32, class: Signed, first: low as u64 & mask(32), span: (high - low) as u64 };
    let value = make(call, name, &[part], &format!("{low} to {high}"))?[0];
    Flow::of(Argument::new(part.ty(), value))
}

fn nondet(call: &mut Call, part: Part) -> Result<Flow> {
    scalar(call, call.name().trim_start_matches("__VERIFIER_").to_owned(), part)
}

/// An undeclared function returns `int`, so the value is converted to whatever the caller expects.
fn scalar(call: &mut Call, name: String, part: Part) -> Result<Flow> {
    let (value, ty) = (make(call, name, &[part], "any value")?[0], part.ty());
    let expected = call.result_type().unwrap_or(ty);
    let conversion = match (part.class, expected.is_float()) {
        (Float, false) => Conversion::FloatToSigned,
        (Signed | Char, false) => Conversion::SignExtend,
        _ => return Flow::of(Argument::new(ty, value)),
    };
    let value = call.terms().cast(conversion, ty, expected, value);
    Flow::of(call.typed(expected, value))
}

fn assume(call: &mut Call) -> Result<Flow> {
    let ty = call.arguments.first().map_or(Ty::Int(32), |argument| argument.ty);
    let (value, name) = (call.scalar(0), call.name());
    let holds = call.terms().test(Predicate::Ne, Ty::Int(ty.bits() as u8), value, Value::plain(0));
    let assumption = format!("the condition of `{name}` at {} holds", call.location());
    call.note_assumption(&assumption);
    call.assume(holds.value(), Use::Argument(name))?;
    Flow::void()
}
