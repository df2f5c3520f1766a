//! Follows the values that come from cells through one execution, which is concolic execution over
//! intervals.
//!
//! Such a value has a [`Shadow`], which says how it would change with its cell. A comparison narrows
//! the cell's span to the values that give the same answer. Any use that no [`Form`] describes *pins*
//! the cell to the value that it has.

use std::cmp::Ordering;

use ir::code::{BinaryOp, Conversion, Predicate, Ty};

use super::accumulator::{Form, Span, key_of};
use crate::value::concrete::ordering_bit;
use crate::value::{Value, mask};

#[derive(Clone, Copy, Debug)]
pub struct Shadow {
    pub cell: usize,
    pub ty: Ty,
    pub form: Form,
}

/// An instruction's operand.
pub type Operand = (Value, Option<Shadow>);

/// For each cell, its value at the start, and the values for which the execution goes the same way.
#[derive(Default)]
pub struct Spans(pub Vec<(i128, Span)>);

/// The operand with a shadow, its key, the other's bits, and whether the shadow is on the left.
fn split(ty: Ty, a: Operand, b: Operand) -> Option<(Shadow, i128, u64, bool)> {
    let ((value, shadow), (other, rival)) = if a.1.is_some() { (a, b) } else { (b, a) };
    let shadow = shadow.filter(|shadow| shadow.ty == ty && rival.is_none())?;
    Some((shadow, key_of(ty, value.as_plain()?)?, other.as_plain()?, a.1.is_some()))
}

/// The keys of a type that have the sign of `key`.
fn same_sign(ty: Ty, key: i128) -> Span {
    if key < 0 { Span { most: -1, ..Span::of(ty) } } else { Span { least: 0, ..Span::of(ty) } }
}

impl Spans {
    pub fn pin(&mut self, shadow: Option<Shadow>) {
        if let Some((start, span)) = shadow.map(|shadow| &mut self.0[shadow.cell]) {
            *span = Span::point(*start);
        }
    }

    /// Keeps to the cell's values for which a value that is now `key` lies within a span.
    fn confine(&mut self, shadow: Shadow, key: i128, within: Span) -> Option<()> {
        let (start, span) = &mut self.0[shadow.cell];
        let linear = !matches!(shadow.form, Form::Masked(_)) && within.contains(key);
        linear.then(|| *span = span.meet(within.shift(*start - key)))
    }

    /// The shadow of a sum, a difference or a bit operation. `None` if the operands must be pinned.
    pub fn binary(
        &mut self,
        (op, is_signed): (BinaryOp, bool),
        ty: Ty,
        [a, b]: [Operand; 2],
    ) -> Option<Shadow> {
        let (shadow, key, constant, left) = split(ty, a, b).filter(|_| !ty.is_float())?;
        let kept = match shadow.form {
            Form::Same => Some(mask(ty.bits())),
            Form::Masked(kept) => Some(kept),
            Form::Shifted => None,
        };
        let form = match op {
            BinaryOp::And => Form::Masked(kept? & constant),
            BinaryOp::Or => Form::Masked(kept? & !constant),
            BinaryOp::Xor => Form::Masked(kept?),
            BinaryOp::Add | BinaryOp::Sub if left || op == BinaryOp::Add => {
                let term = key_of(ty, constant)? * if op == BinaryOp::Add { 1 } else { -1 };
                if is_signed {
                    self.confine(shadow, key, Span::of(ty).shift(-term).meet(Span::of(ty)))?;
                }
                Some(Form::Shifted).filter(|_| !matches!(shadow.form, Form::Masked(_)))?
            }
            _ => return None,
        };
        Some(Shadow { form, ..shadow })
    }

    /// Fixes the answer of a comparison. `None` if the operands must be pinned.
    pub fn compare(&mut self, predicate: Predicate, ty: Ty, [a, b]: [Operand; 2]) -> Option<()> {
        let (shadow, key, constant, left) = split(ty, a, b)?;
        let (constant, all) = (key_of(ty, constant)?, Span::of(ty));
        let holds = |ordering: Ordering| {
            let ordering = if left { ordering } else { ordering.reverse() };
            match predicate {
                Predicate::Eq | Predicate::Ne => ordering.is_eq(),
                Predicate::ULt | Predicate::SLt => ordering.is_lt(),
                Predicate::ULe | Predicate::SLe => ordering.is_le(),
                Predicate::Float(accepted) => accepted & ordering_bit(Some(ordering)) != 0,
            }
        };
        let zeros = Span { least: -1, most: 0 };
        let equal =
            if ty.is_float() && zeros.contains(constant) { zeros } else { Span::point(constant) };
        let classes = [
            (holds(Ordering::Less), Span { most: equal.least - 1, ..all }),
            (holds(Ordering::Equal), equal),
            (holds(Ordering::Greater), Span { least: equal.most + 1, ..all }),
        ];
        let joined = |run: &[(bool, Span)]| Span { most: run[run.len() - 1].1.most, ..run[0].1 };
        let mut alike = classes.chunk_by(|a, b| a.0 == b.0).map(joined);
        let mut span = alike.find(|span| span.contains(key))?;
        if matches!(predicate, Predicate::ULt | Predicate::ULe) {
            span = span.meet(same_sign(ty, key));
        }
        self.confine(shadow, key, span)
    }

    /// The shadow of an integer of another width. `None` if the operand must be pinned.
    pub fn convert(
        &mut self,
        conversion: Conversion,
        [from, to]: [Ty; 2],
        (value, shadow): Operand,
    ) -> Option<Shadow> {
        let (Ty::Int(old), Ty::Int(new @ ..=64)) = (from, to) else { return None };
        let shadow = shadow.filter(|shadow| shadow.ty == from)?;
        let key = key_of(from, value.as_plain()?)?;
        let form = match (conversion, shadow.form) {
            (Conversion::Bits, Form::Same) if new < old => Form::Shifted,
            (Conversion::Bits, form) if new <= old => form,
            (Conversion::Bits, form) => {
                self.confine(shadow, key, same_sign(from, key)).map(|()| form)?
            }
            (Conversion::SignExtend, form) => {
                self.confine(shadow, key, Span::of(from)).map(|()| form)?
            }
            _ => return None,
        };
        Some(Shadow { ty: to, form, ..shadow })
    }
}
