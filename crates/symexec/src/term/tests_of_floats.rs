//! Random pairs of formulas that are equal or unequal by construction, and the identities of
//! IEEE 754 against the processor.

use csp::Budget;
use fastrand::Rng;
use ir::code::BinaryOp::{self, FAdd, FDiv, FMul, FSub};
use ir::code::{Predicate, Ty};

use super::{Assignment, Equality, FloatInput, Pair, Path, Scalar, Solver, Terms};
use crate::job::{Floats, Settings, are_close};
use crate::value::concrete::{FloatFunction, to_double};
use crate::value::{TermId, Value};

const INPUTS: usize = 4;

#[derive(Clone, Debug)]
enum Formula {
    Input(usize),
    Number(f64),
    Binary(BinaryOp, Box<Formula>, Box<Formula>),
    Floor(Box<Formula>),
    Greater(Box<Formula>, Box<Formula>),
}

use Formula::{Binary, Floor, Greater, Input, Number};

fn of(op: BinaryOp, a: Formula, b: Formula) -> Formula {
    Binary(op, a.into(), b.into())
}

fn cases() -> u64 {
    std::env::var("MPISV_FUZZ_CASES").map_or(1000, |count| count.parse().unwrap())
}

/// Its divisors are at least 1.
fn formula(rng: &mut Rng, depth: u32) -> Formula {
    if depth == 0 {
        return if rng.u8(..4) == 0 {
            Number(rng.i8(-4..=4).into())
        } else {
            Input(rng.usize(..INPUTS))
        };
    }
    let [a, b] = [depth - 1, rng.u32(..depth)].map(|depth| formula(rng, depth));
    match rng.u8(..9) {
        0 => of(FDiv, a, of(FAdd, of(FMul, b.clone(), b), Number(1.0))),
        1 => Floor(a.into()),
        2 => Greater(a.into(), b.into()),
        kind => of([FAdd, FSub, FMul][usize::from(kind % 3)], a, b),
    }
}

/// The same function of real numbers, by the laws of a field.
fn rewritten(rng: &mut Rng, formula: Formula) -> Formula {
    let mut part = |part: Box<Formula>| rewritten(rng, *part);
    let (op, a, b) = match formula {
        Binary(op, a, b) => (op, part(a), part(b)),
        Floor(a) => return Floor(part(a).into()),
        Greater(a, b) => return Greater(part(b).into(), part(a).into()),
        leaf if rng.u8(..4) > 0 => return leaf,
        leaf => return of(FSub, of(FAdd, Input(0), leaf), Input(0)),
    };
    match (op, a, rng.bool()) {
        (FAdd, Binary(FAdd, x, y), true) | (FMul, Binary(FMul, x, y), true) => {
            of(op, *x, of(op, *y, b))
        }
        (FMul | FDiv, Binary(sum @ (FAdd | FSub), x, y), true) => {
            of(sum, of(op, *x, b.clone()), of(op, *y, b))
        }
        (FSub, a, true) => of(FAdd, of(FMul, Number(-1.0), b), a),
        (FDiv, a, true) => of(FMul, of(FDiv, Number(1.0), b), a),
        (FAdd | FMul, a, _) => of(op, b, a),
        (_, a, _) => of(op, a, b),
    }
}

/// A formula that is not zero everywhere, though it may be tiny, or zero at most points.
fn fault(rng: &mut Rng) -> Formula {
    let [x, y] = [0, rng.usize(1..INPUTS)].map(Input);
    match rng.u8(..6) {
        0 => Number(1.0),
        1 => of(FSub, x, y),
        2 => of(FMul, of(FMul, x, y), Number(1e-3)),
        3 => of(FSub, Floor(x.clone().into()), x),
        4 => of(FSub, Greater(x.clone().into(), y.into()), x),
        _ => Greater(of(FSub, x, Number(1e6)).into(), Number(0.0).into()),
    }
}

fn evaluate(terms: &mut Terms, formula: &Formula, inputs: &[Value]) -> Scalar {
    let mut part = |part| evaluate(terms, part, inputs);
    match formula {
        Input(index) => inputs[*index].into(),
        Number(number) => Value::double(*number).into(),
        Binary(op, a, b) => {
            let (a, b) = (part(a), part(b));
            terms.compute(*op, Ty::F64, a, b)
        }
        Floor(a) => {
            let a = part(a);
            terms.evaluate(FloatFunction::Floor, Ty::F64, a)
        }
        Greater(a, b) => {
            let (a, b) = (part(a), part(b));
            let is_greater = terms.test(Predicate::Float(Predicate::GREATER), Ty::F64, a, b);
            terms.choose(Ty::F64, is_greater, a, b)
        }
    }
}

/// What the solver says of two formulas over the reals, and the inputs' terms.
fn compare(formulas: [&Formula; 2], tolerance: f64) -> (Equality, [TermId; INPUTS]) {
    let settings = Settings { floats: Floats::Real, ..Settings::default() };
    let terms = &mut Terms::new(&settings);
    let any = || FloatInput { place: None, low: f64::MIN, high: f64::MAX, own: 0.0 };
    let inputs = std::array::from_fn(|index| terms.float_variable(index, any));
    let sides = formulas.map(|formula| {
        let value = evaluate(terms, formula, &inputs.map(Value::symbolic));
        terms.of(value, 64)
    });
    let (pair, path) = (Pair { ty: Ty::F64, sides }, &mut Path::new(Vec::new()));
    (
        Solver::new(Budget::default(), settings.shortcuts).compare(terms, path, pair, tolerance),
        inputs,
    )
}

/// Whether the processor gets different results.
fn differ(formulas: [&Formula; 2], values: &Assignment, inputs: [TermId; INPUTS]) -> bool {
    let inputs = inputs.map(|one| Value::plain(values.get(&one).copied().unwrap_or(0)));
    let result = |formula| evaluate(&mut Terms::default(), formula, &inputs).bits();
    let [a, b] = formulas.map(|formula| to_double(Ty::F64, result(formula)));
    !are_close(a, b, 1e-9)
}

#[test]
fn random_formulas_that_are_equal_are_proved_or_truly_differ_by_rounding() {
    let mut proved = 0;
    for seed in 0..cases() {
        let rng = &mut Rng::with_seed(seed);
        let one = formula(rng, 4);
        let other = rewritten(rng, one.clone());
        match compare([&one, &other], 1e-9) {
            (Equality::Equal | Equality::UpToRounding, _) => proved += 1,
            // A suspicion is reported only if the concrete values differ. They truly can where a
            // floor turns a rounding error into a whole step, and that proof is missed.
            (Equality::Suspect(values), inputs) => assert!(
                !differ([&one, &other], &values, inputs) || format!("{one:?}").contains("Floor"),
                "seed {seed}: {one:?} against {other:?}"
            ),
            (Equality::Open, _) => {}
        }
    }
    println!("{proved} were proved");
    assert!(proved >= cases() * 9 / 10);
}

#[test]
fn random_formulas_that_are_unequal_are_never_proved_equal() {
    let mut shown = 0;
    for seed in 0..cases() {
        let rng = &mut Rng::with_seed(seed);
        let one = formula(rng, 3);
        let faulty = of(FAdd, one.clone(), fault(rng));
        let other = rewritten(rng, faulty);
        match compare([&one, &other], 1e-9) {
            (Equality::Suspect(values), inputs) => {
                shown += u64::from(differ([&one, &other], &values, inputs))
            }
            (Equality::Open, _) => {}
            _ => panic!("seed {seed}: {one:?} against {other:?}"),
        }
    }
    println!("{shown} were shown to differ");
    assert!(shown >= cases() * 9 / 10);
}

#[test]
fn random_formulas_keep_their_bits_under_the_identities_of_ieee_754() {
    let special = [0.0, -0.0, 1.0, 2.0, 0.5, -3.0, 5e-324, 1e308, f64::INFINITY, f64::NAN];
    for seed in 0..4 * cases() {
        let rng = &mut Rng::with_seed(seed);
        let number = |rng: &mut Rng| rng.choice(special).unwrap();
        let mut one = formula(rng, 2);
        for _ in 0..3 {
            let other = if rng.bool() { Number(number(rng)) } else { formula(rng, 1) };
            let (a, b) = if rng.bool() { (one, other) } else { (other, one) };
            one = of(rng.choice([FAdd, FAdd, FSub, FMul, FDiv]).unwrap(), a, b);
        }
        let terms = &mut Terms::new(&Settings::default());
        let inputs: [TermId; INPUTS] =
            std::array::from_fn(|index| terms.named_variable(index, 64, (0, u64::MAX)));
        let values = inputs.map(|_| Value::double(number(rng)));
        let simplified = evaluate(terms, &one, &inputs.map(Value::symbolic));
        let simplified = terms.of(simplified, 64);
        let mut known = inputs.into_iter().zip(values.map(|value| terms.of(value, 64))).collect();
        let result = terms.substitute(simplified, &mut known);
        let [got, wanted] =
            [terms.as_constant(result).unwrap(), evaluate(terms, &one, &values).bits()];
        let are_nan = [got, wanted].iter().all(|bits| to_double(Ty::F64, *bits).is_nan());
        assert!(got == wanted || are_nan, "seed {seed}: {one:?} at {values:?}");
    }
}
