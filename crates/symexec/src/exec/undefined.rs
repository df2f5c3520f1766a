//! Reports arithmetic that C leaves undefined. The rank then goes on with x86-64's result.
//!
//! A warning must not split the path. Where only some inputs make the fault, it is *suspected*: the
//! rank's history notes the condition, and confirmation solves for inputs that meet it. Only when
//! the fault is an error, and so ends the run, is the condition decided.

use csp::{Kind, Severity};
use ir::code::{BinaryOp, Conversion, Ty};

use super::{Dispatch, Entry, Interpreter, Result, Use};
use crate::term::{Constraint, Scalar};
use crate::value::TermId;
use crate::value::concrete::{self, signed};

const KIND: Kind = Kind::UndefinedArithmetic;

/// How often the solver is asked about one instruction, and how often it may be suspected.
const MOST_QUERIES: u32 = 64;
const MOST_SUSPICIONS: u32 = 4;

/// What has been spent on one instruction.
#[derive(Default)]
pub struct Effort {
    queries: u32,
    suspicions: u32,
}

/// What the rank does, and why that is undefined.
type Description = (&'static str, String);

impl<L: Dispatch> Interpreter<'_, '_, L> {
    pub fn check_overflow(&mut self, op: BinaryOp, ty: Ty, a: Scalar, b: Scalar) -> Result<()> {
        if self.world.probing && self.severity_to_report(KIND)? != Some(Severity::Error) {
            return Ok(());
        }
        let Some(condition) = self.world.terms.overflows(op, ty, a, b) else {
            self.note_unchecked();
            return Ok(());
        };
        self.report_undefined(condition, || {
            let sign = match op {
                BinaryOp::Add => '+',
                BinaryOp::Sub => '-',
                _ => '*',
            };
            let (a, b, bits) = (shown(a, ty), shown(b, ty), ty.bits());
            ("overflows a signed integer", format!("{a} {sign} {b} does not fit in {bits} bits"))
        })
    }

    pub(super) fn check_shift(&mut self, ty: Ty, count: Scalar) -> Result<()> {
        let condition = self.world.terms.shifts_too_far(ty, count);
        self.report_undefined(condition, || {
            let label =
                format!("an integer of {} bits is shifted by {}", ty.bits(), shown(count, ty));
            ("shifts an integer past its width", label)
        })
    }

    pub(super) fn check_conversion(
        &mut self,
        conversion: Conversion,
        from: Ty,
        to: Ty,
        number: Scalar,
    ) -> Result<()> {
        let (is_signed, sort) = match conversion {
            Conversion::FloatToSigned => (true, "a signed"),
            Conversion::FloatToUnsigned => (false, "an unsigned"),
            _ => return Ok(()),
        };
        let condition = self.world.terms.does_not_fit(from, to, is_signed, number);
        self.report_undefined(condition, || {
            let (number, bits) = (shown(number, from), to.bits());
            let label = format!("{number} is no value of {sort} integer of {bits} bits");
            ("converts a float that does not fit its integer", label)
        })
    }

    /// Reports a fault if the one bit of `condition` is set, or can be.
    pub fn report_undefined(
        &mut self,
        condition: Scalar,
        describe: impl FnOnce() -> Description,
    ) -> Result<()> {
        if condition.as_plain() == Some(0) || condition.is_poisoned() {
            return Ok(());
        }
        let Some(severity) = self.severity_to_report(KIND)? else { return Ok(()) };
        if self.has_reported_here(KIND) || self.world.probing && severity == Severity::Warning {
            return Ok(());
        }
        let happens = match condition.value().term() {
            None => true,
            Some(term) if severity == Severity::Warning => self.suspect(term),
            Some(term) => {
                self.may_hold(term) && self.decide(condition.value(), 1, Use::Branch)? == 1
            }
        };
        if !happens {
            return Ok(());
        }
        let (action, label) = describe();
        let finding = self
            .finding(KIND, action, label)
            .note(
                "C leaves the result undefined, and an optimiser may assume that it never happens",
            )
            .help("check the operands first, or use a type that holds the result");
        self.record(finding, severity)
    }

    fn suspect(&mut self, term: TermId) -> bool {
        let place = self.machine.place(self.image);
        let effort = self.world.efforts.entry(place).or_default();
        effort.queries = effort.queries.saturating_add(1);
        if effort.suspicions >= MOST_SUSPICIONS || effort.queries > MOST_QUERIES {
            self.note_unchecked();
            return false;
        } else if !self.may_hold(term) {
            return false;
        }
        self.world.efforts.entry(place).or_default().suspicions += 1;
        self.effects.history.push(Entry::Suspected(self.location(), Constraint { term, value: 1 }));
        true
    }

    fn may_hold(&mut self, term: TermId) -> bool {
        if let Some(decided) = self.machine.inputs.decided(term) {
            return decided == 1;
        }
        let (world, constraints) = (&mut *self.world, &self.machine.inputs.constraints);
        world.solver.may_hold(&mut world.terms, constraints, term).unwrap_or_else(|| {
            self.note_unchecked();
            false
        })
    }

    fn note_unchecked(&mut self) {
        let location = self.location();
        self.note_assumption(&format!(
            "the arithmetic at {location} is defined for the inputs that were too costly to check"
        ));
    }
}

fn shown(number: Scalar, ty: Ty) -> String {
    match (number.as_plain(), ty) {
        (None, _) => "an input".to_owned(),
        (Some(bits), Ty::Int(width)) => signed(bits, width.into()).to_string(),
        (Some(bits), _) => {
            let double = concrete::convert(Conversion::FloatToFloat, ty, Ty::F64, bits);
            format!("{:?}", f64::from_bits(double as u64))
        }
    }
}
