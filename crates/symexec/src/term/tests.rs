//! Random expressions, on which concrete evaluation, simplified terms and Z3 must agree.

use csp::{Budget, Field, Rank, SiteId};
use fastrand::Rng;
use ir::code::{BinaryOp, Conversion, Predicate, Ty};

use super::{Constraint, Inputs, Scalar, Solver, Terms, Variable};
use crate::value::concrete::FloatFunction;
use crate::value::{Mark, TermId, Value, mask};

const LONG: Ty = Ty::Int(64);

fn interesting(rng: &mut Rng) -> u64 {
    let floats = [0.0, -0.0, 0.5, -2.5, 1e10, -3e19, 1e-310, f64::INFINITY, 2_147_483_648.0];
    match rng.u8(..5) {
        0 => rng.u64(..4),
        1 => rng.i64(-3..0) as u64,
        2 => 1 << rng.u32(..64),
        3 => floats[rng.usize(..floats.len())].to_bits(),
        _ => rng.u64(..),
    }
}

/// A 64-bit function of the leaves. The same seed gives the same function.
fn expression(
    terms: &mut Terms,
    rng: &mut Rng,
    leaves: &[Value],
    depth: u32,
    floats: bool,
) -> Scalar {
    use BinaryOp::*;
    if depth == 0 {
        let constant = Value::plain(interesting(rng));
        return leaves.get(rng.usize(..=leaves.len())).copied().unwrap_or(constant).into();
    }
    let ty = Ty::Int([1, 8, 16, 32, 64][rng.usize(..5)]);
    let [a, b] = [(); 2].map(|()| expression(terms, rng, leaves, depth - 1, floats));
    let [x, y] = [a, b].map(|operand| terms.cast(Conversion::Bits, LONG, ty, operand));
    let result = match rng.u8(..if floats { 7 } else { 4 }) {
        0 | 1 => {
            let ops = [Add, Add, Sub, Mul, UDiv, SDiv, URem, SRem, And, Or, Xor, Shl, LShr, AShr];
            terms.compute(ops[rng.usize(..ops.len())], ty, x, y)
        }
        2 => {
            use Predicate::*;
            let holds = terms.test([Eq, Ne, ULt, ULe, SLt, SLe][rng.usize(..6)], ty, x, y);
            terms.choose(ty, holds, y, x)
        }
        3 => return terms.cast(Conversion::SignExtend, ty, LONG, x),
        4 => return terms.test(Predicate::Float(rng.u8(..16)), Ty::F64, a, b),
        kind => {
            // Of two NaNs the processor may keep either, so results become integers.
            let float = if kind == 5 {
                terms.compute([FAdd, FSub, FMul, FDiv][rng.usize(..4)], Ty::F64, a, b)
            } else {
                let from = [Conversion::SignedToFloat, Conversion::UnsignedToFloat][rng.usize(..2)];
                let single = terms.cast(from, ty, Ty::F32, x);
                let function = [FloatFunction::Sqrt, FloatFunction::Floor, FloatFunction::Round]
                    [rng.usize(..3)];
                let single = terms.evaluate(function, Ty::F32, single);
                terms.cast(Conversion::FloatToFloat, Ty::F32, Ty::F64, single)
            };
            terms.cast(
                [Conversion::FloatToSigned, Conversion::FloatToUnsigned][rng.usize(..2)],
                Ty::F64,
                ty,
                float,
            )
        }
    };
    terms.cast(Conversion::Bits, ty, LONG, result)
}

fn any_long(terms: &mut Terms, serial: u32) -> TermId {
    terms.variable(Variable { owner: None, serial, first: 0, span: u64::MAX }, 64)
}

#[test]
fn z3_computes_what_the_processor_does() {
    let mut asked = 0;
    for seed in 0..300 {
        let (mut terms, mut rng) = (Terms::default(), Rng::with_seed(seed));
        let variables = [0, 1].map(|serial| any_long(&mut terms, serial));
        let values = [(); 2].map(|()| interesting(&mut rng));
        let floats = seed % 3 == 0;
        let expected =
            expression(&mut terms, &mut rng.clone(), &values.map(Value::plain), 2, floats)
                .value()
                .bits;
        let symbolic = expression(&mut terms, &mut rng, &variables.map(Value::symbolic), 2, floats);
        let term = terms.of(symbolic, 64);
        let constraints = [0, 1].map(|i| Constraint { term: variables[i], value: values[i] });
        let found = Solver::new(Budget::default(), Default::default())
            .values(&mut terms, &constraints, term, 2)
            .unwrap();
        assert_eq!(*found.found, [expected], "seed {seed}");
        asked += usize::from(terms.as_constant(term).is_none());
    }
    assert!(asked > 200);
}

#[test]
fn bits_outside_the_poison_do_not_depend_on_it() {
    let (mark, mut partly_known) = (Mark::opaque(SiteId(0), Field::Payload), 0);
    for seed in 0..3000 {
        let (mut terms, mut rng) = (Terms::default(), Rng::with_seed(seed));
        let (bits, poison) = (interesting(&mut rng), mask(rng.u32(1..9)) << rng.u32(..56));
        let other = Value::plain(interesting(&mut rng));
        let actual = Value::plain(bits & !poison | rng.u64(..) & poison);
        let exact = expression(&mut terms, &mut rng.clone(), &[actual, other], 2, true).value();
        let vague = expression(
            &mut terms,
            &mut rng,
            &[Value::new(bits, None, poison, mark), other],
            2,
            true,
        )
        .value();
        assert_eq!(vague.bits, exact.bits & !vague.poison(), "seed {seed}");
        partly_known += usize::from(vague.poison() != 0 && vague.poison() != u64::MAX);
    }
    assert!(partly_known > 300);
}

#[test]
fn a_constraint_is_published_with_the_first_variable_that_leaves() {
    let (mut terms, mut inputs, rank) = (Terms::default(), Inputs::default(), Rank(1));
    let [x, y, z] = [(); 3].map(|()| inputs.fresh(&mut terms, rank, 8, 0, 255));
    let tie = Constraint { term: terms.compare(Predicate::ULt, Ty::Int(8), x, y), value: 1 };
    let apart = Constraint { term: z, value: 7 };
    assert_eq!(inputs.add(&mut terms, rank, tie), []);
    assert_eq!(inputs.add(&mut terms, rank, apart), []);
    assert_eq!(inputs.share(&mut terms, rank, &[x]), [tie]);
    assert!(!inputs.is_private(&mut terms, rank, y) && inputs.is_private(&mut terms, rank, z));
    // Once all are dead, only the serial of the private variable is free again.
    inputs.retain(&mut terms, rank, &[]);
    assert_eq!(inputs.fresh(&mut terms, rank, 8, 0, 255), z);
}
