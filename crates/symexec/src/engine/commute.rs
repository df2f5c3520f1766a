//! Whether the order of some wildcard receives can matter, when floats are real numbers.
//!
//! The receiver is run on messages that hold fresh variables: in order, with the first two
//! exchanged, and rotated by one. Those two permutations generate all others. If the rank decides
//! on nothing on the way, and ends in one state each time, that state is a symmetric function of the
//! variables. So any messages leave it in one state, whatever their order.

use csp::automaton::{Call, Completion, Delivery, Ending, Outcome};
use csp::{Executor, Payload, Resumption, Signature, Snapshot};
use ir::code::Ty;

use crate::memory::Block;
use crate::term::Terms;
use crate::value::concrete::to_double;
use crate::value::{Mark, Value, mask};

/// The longest message whose order is worth the three runs.
const MOST_BYTES: usize = 1 << 16;

pub const ASSUMPTION: &str =
    "a sum of wildcard receives is the same in every order, though its rounding may differ";

/// The messages that some outcomes deliver, in order. `None` if anything else completes.
pub fn deliveries(outcomes: &[Outcome]) -> Option<Vec<&Delivery>> {
    let mut all = Vec::new();
    for outcome in outcomes {
        let Outcome::Completed(completions) = outcome else { return None };
        for (_, completion) in completions {
            let Completion::Received(delivery) = completion else { return None };
            all.push(delivery);
        }
    }
    Some(all)
}

/// Payloads with a variable wherever those of the messages differ. `None` if they differ in
/// something that no variable stands for.
pub fn generic(
    terms: &mut Terms,
    messages: &[&Delivery],
    signature: &Signature,
    tolerance: f64,
) -> Option<Vec<Payload>> {
    let [(primitive, _)] = signature.pattern() else { return None };
    let ty = match (primitive.name, primitive.bytes) {
        ("MPI_FLOAT" | "MPI_REAL", 4) => Ty::F32,
        ("MPI_DOUBLE" | "MPI_DOUBLE_PRECISION", 8) => Ty::F64,
        (name, bytes @ (4 | 8))
            if ["INT", "LONG", "UNSIGNED"].iter().any(|it| name.contains(it)) =>
        {
            Ty::Int(8 * bytes as u8)
        }
        _ => return None,
    };
    let envelope = |one: &Delivery| (one.site, one.source, one.tag, one.bytes);
    let blocks = messages.iter().map(|message| {
        let block = message.payload.as_ref()?.get::<Block>()?;
        (envelope(message) == envelope(messages[0]) && block.len() <= MOST_BYTES).then_some(block)
    });
    let blocks: Vec<&Block> = blocks.collect::<Option<_>>()?;
    let (size, first) = (ty.bytes() as usize, *blocks.first()?);
    if blocks.iter().any(|block| block.len() != first.len() || !block.len().is_multiple_of(size)) {
        return None;
    }
    let mut generic = vec![first.clone(); blocks.len()];
    for at in (0..first.len()).step_by(size) {
        let values: Vec<Value> = blocks.iter().map(|block| block.get(at, size, terms)).collect();
        let whole = |value: &Value| (value.bits, value.term(), value.poison(), value.mark());
        if values.iter().all(|value| whole(value) == whole(&values[0])) {
            continue;
        } else if values.iter().any(|value| value.mark() != Mark::NONE)
            || ty.is_float() && !are_real(terms, &values, ty, tolerance)
        {
            return None;
        }
        for (index, block) in generic.iter_mut().enumerate() {
            let name = ("message", index, at);
            let variable = terms.named_variable(name, ty.bits(), (0, mask(ty.bits())));
            block.set(at, size, Value::symbolic(variable));
        }
    }
    Some(generic.into_iter().map(Payload::new).collect())
}

/// Whether floats are finite, and the order cannot move their sum by more than the tolerance.
fn are_real(terms: &mut Terms, values: &[Value], ty: Ty, tolerance: f64) -> bool {
    if values.iter().filter_map(|value| value.term()).any(|term| !terms.is_finite_real(term, ty)) {
        return false;
    }
    let known = values.iter().filter_map(|value| value.as_plain());
    let numbers: Vec<f64> = known.map(|bits| to_double(ty, bits.into())).collect();
    let unit = if ty == Ty::F32 { f32::EPSILON.into() } else { f64::EPSILON };
    let error = numbers.len() as f64 * unit * numbers.iter().map(|it| it.abs()).sum::<f64>();
    error.is_finite() && error <= tolerance * numbers.iter().sum::<f64>().abs()
}

/// Whether the receiver does the same for every order in which the outcomes deliver the payloads.
pub fn is_symmetric(
    executor: &mut dyn Executor,
    start: &Snapshot,
    outcomes: &[Outcome],
    payloads: &[Payload],
) -> bool {
    let (mut exchanged, mut rotated) = (payloads.to_vec(), payloads.to_vec());
    exchanged.swap(0, 1.min(payloads.len() - 1));
    rotated.rotate_left(1);
    let first = behaviour(executor, start, outcomes, payloads);
    first.is_some()
        && [exchanged, rotated]
            .iter()
            .all(|order| behaviour(executor, start, outcomes, order) == first)
}

/// A digest of all that the receiver does on the way, and of the state in which it ends.
fn behaviour(
    executor: &mut dyn Executor,
    start: &Snapshot,
    outcomes: &[Outcome],
    payloads: &[Payload],
) -> Option<u128> {
    let (mut snapshot, mut payloads, mut digest) = (Some(executor.copy(start)), payloads.iter(), 0);
    for (index, outcome) in outcomes.iter().enumerate() {
        let mut outcome = outcome.clone();
        let Outcome::Completed(completions) = &mut outcome else { return None };
        for (_, completion) in completions {
            let Completion::Received(delivery) = completion else { return None };
            delivery.payload = payloads.next().cloned();
        }
        let run =
            executor.resume(vec![Resumption { snapshot: snapshot?, outcome: &outcome }]).pop()?;
        let call = match &run.call {
            Call::Wait(wait) => csp::digest(wait),
            _ if index + 1 < outcomes.len() => return None,
            Call::Probe(probe) => csp::digest(probe),
            Call::Decide | Call::End(Ending::Finished) => 0,
            _ => return None,
        };
        let findings: Vec<_> = run.findings.iter().map(csp::Finding::identity).collect();
        (snapshot, digest) = (run.snapshot, csp::digest(&(digest, call, &run.steps, findings)));
    }
    Some(csp::digest(&(digest, snapshot.as_mut().map(|snapshot| executor.fingerprint(snapshot)))))
}
