//! Hash-consed, simplified terms. Every term is a bit vector; a float is its IEEE 754 bits.

use std::rc::Rc;

use csp::Rank;
use ir::code::{BinaryOp, Conversion, Predicate, Ty};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::value::TermId;
use crate::value::concrete::{self, FloatFunction, wide_mask};

/// Up to 64 bits of one input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// `None` for a program argument.
    pub owner: Option<Rank>,
    /// A rank reuses the serial of a variable that it has forgotten and never shared.
    pub serial: u32,
    /// Its values are `first`, `first + 1` and so on to `first + span`, wrapping at its width.
    pub first: u64,
    pub span: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Constant(u128),
    Variable(Variable),
    Binary(BinaryOp, Ty, TermId, TermId),
    Compare(Predicate, Ty, TermId, TermId),
    Convert(Conversion, Ty, Ty, TermId),
    Apply(FloatFunction, Ty, TermId),
    /// The bits from this one upwards.
    Extract(TermId, u32),
    /// The high part first.
    Concat(TermId, TermId),
    IfThenElse(TermId, TermId, TermId),
}

impl Shape {
    fn operands(self) -> impl Iterator<Item = TermId> {
        let operands = match self {
            Shape::Constant(_) | Shape::Variable(_) => [None; 3],
            Shape::Convert(.., a) | Shape::Apply(.., a) | Shape::Extract(a, _) => {
                [Some(a), None, None]
            }
            Shape::Binary(.., a, b) | Shape::Compare(.., a, b) | Shape::Concat(a, b) => {
                [Some(a), Some(b), None]
            }
            Shape::IfThenElse(c, a, b) => [Some(c), Some(a), Some(b)],
        };
        operands.into_iter().flatten()
    }
}

#[derive(Default)]
pub struct Terms {
    /// With their widths.
    shapes: Vec<(Shape, u32)>,
    numbers: FxHashMap<(Shape, u32), TermId>,
    variables: FxHashMap<TermId, Rc<[TermId]>>,
    pub(super) intervals: FxHashMap<TermId, super::range::Interval>,
}

impl Terms {
    fn intern(&mut self, shape: Shape, width: u32) -> TermId {
        *self.numbers.entry((shape, width)).or_insert_with(|| {
            self.shapes.push((shape, width));
            TermId::from_index(self.shapes.len() - 1)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    pub fn shape(&self, term: TermId) -> Shape {
        self.shapes[term.index()].0
    }

    pub fn width(&self, term: TermId) -> u32 {
        self.shapes[term.index()].1
    }

    pub fn constant(&mut self, bits: u128, width: u32) -> TermId {
        self.intern(Shape::Constant(bits & wide_mask(width)), width)
    }

    pub fn as_constant(&self, term: TermId) -> Option<u128> {
        let Shape::Constant(bits) = self.shape(term) else { return None };
        Some(bits)
    }

    pub fn variable(&mut self, variable: Variable, width: u32) -> TermId {
        self.intern(Shape::Variable(variable), width)
    }

    pub fn as_variable(&self, term: TermId) -> Option<Variable> {
        let Shape::Variable(variable) = self.shape(term) else { return None };
        Some(variable)
    }

    /// A sum without the constant that it adds last, and that constant.
    fn displacement(&self, term: TermId) -> Option<(TermId, u128)> {
        let Shape::Binary(BinaryOp::Add, _, rest, last) = self.shape(term) else { return None };
        Some((rest, self.as_constant(last)?))
    }

    /// The value of a shape, given those of its operands. Not for variables.
    pub(super) fn fold(
        &self,
        shape: Shape,
        width: u32,
        mut of: impl FnMut(TermId) -> Option<u128>,
    ) -> Option<u128> {
        Some(match shape {
            Shape::Constant(bits) => bits,
            Shape::Variable(_) => return None,
            Shape::Binary(op, ty, a, b) => concrete::binary(op, ty, of(a)?, of(b)?),
            Shape::Compare(predicate, ty, a, b) => {
                concrete::compare(predicate, ty, of(a)?, of(b)?).into()
            }
            Shape::Convert(conversion, from, to, a) => {
                concrete::convert(conversion, from, to, of(a)?)
            }
            Shape::Apply(function, ty, a) => concrete::apply(function, ty, of(a)?),
            Shape::Extract(a, low) => of(a)? >> low & wide_mask(width),
            Shape::Concat(high, low) => of(high)? << self.width(low) | of(low)?,
            Shape::IfThenElse(c, a, b) => {
                let chosen = if of(c)? == 1 { a } else { b };
                of(chosen)?
            }
        })
    }

    fn make(&mut self, shape: Shape, width: u32) -> TermId {
        match self.fold(shape, width, |operand| self.as_constant(operand)) {
            Some(bits) => self.constant(bits, width),
            None => self.intern(shape, width),
        }
    }

    pub fn binary(&mut self, op: BinaryOp, ty: Ty, a: TermId, b: TermId) -> TermId {
        use BinaryOp::{AShr, Add, And, LShr, Mul, Or, SDiv, Shl, Sub, UDiv, Xor};
        let (width, ty) = (ty.bits(), if ty == Ty::Ptr { Ty::Int(64) } else { ty });
        match (op, self.as_constant(a), self.as_constant(b)) {
            (Add | Mul | And | Or | Xor, Some(_), None) => return self.binary(op, ty, b, a),
            (Add | Sub | Or | Xor | Shl | LShr | AShr, _, Some(0))
            | (Mul | UDiv | SDiv, _, Some(1)) => return a,
            (Mul | And, _, Some(0)) => return b,
            (And, _, Some(bits)) if bits == wide_mask(width) => return a,
            (Sub | Xor, ..) if a == b => return self.constant(0, width),
            (Sub, None, Some(bits)) => {
                let negated = self.constant(bits.wrapping_neg(), width);
                return self.binary(Add, ty, a, negated);
            }
            _ => {}
        }
        // Constants move to the end of a sum, where they add up.
        let parts = match (op, self.displacement(a), self.displacement(b), self.as_constant(b)) {
            (Add, Some((rest, x)), _, Some(y)) => Some((rest, x.wrapping_add(y))),
            (Add, Some((rest, x)), _, None) => Some((self.binary(Add, ty, rest, b), x)),
            (Add, None, Some((rest, y)), _) => Some((self.intern_sum(ty, a, rest), y)),
            _ => None,
        };
        match parts {
            Some((rest, sum)) => {
                let sum = self.constant(sum, width);
                self.binary(Add, ty, rest, sum)
            }
            None => self.make(Shape::Binary(op, ty, a, b), width),
        }
    }

    fn intern_sum(&mut self, ty: Ty, a: TermId, b: TermId) -> TermId {
        self.make(Shape::Binary(BinaryOp::Add, ty, a, b), ty.bits())
    }

    pub fn compare(&mut self, predicate: Predicate, ty: Ty, a: TermId, b: TermId) -> TermId {
        if a == b && !ty.is_float() {
            return self.constant(concrete::compare(predicate, ty, 0, 0).into(), 1);
        }
        self.make(Shape::Compare(predicate, ty, a, b), 1)
    }

    pub fn convert(&mut self, conversion: Conversion, from: Ty, to: Ty, a: TermId) -> TermId {
        match conversion {
            Conversion::Bits => self.resize(a, to.bits()),
            Conversion::SignExtend if to.bits() <= from.bits() => self.resize(a, to.bits()),
            _ => self.make(Shape::Convert(conversion, from, to, a), to.bits()),
        }
    }

    pub fn apply(&mut self, function: FloatFunction, ty: Ty, a: TermId) -> TermId {
        self.make(Shape::Apply(function, ty, a), ty.bits())
    }

    /// Truncates, or extends with zeros.
    pub fn resize(&mut self, a: TermId, width: u32) -> TermId {
        self.extract(a, 0, width)
    }

    /// Bits beyond the term's width are zero.
    pub fn extract(&mut self, a: TermId, low: u32, width: u32) -> TermId {
        let available = self.width(a).saturating_sub(low);
        if available == 0 {
            return self.constant(0, width);
        } else if available < width {
            let (zeros, rest) =
                (self.constant(0, width - available), self.extract(a, low, available));
            return self.concat(zeros, rest);
        }
        match self.shape(a) {
            _ if width == self.width(a) => a,
            Shape::Extract(inner, from) => self.extract(inner, from + low, width),
            Shape::Concat(_, part) | Shape::Convert(Conversion::SignExtend, .., part)
                if low + width <= self.width(part) =>
            {
                self.extract(part, low, width)
            }
            Shape::Concat(high, part) if low >= self.width(part) => {
                self.extract(high, low - self.width(part), width)
            }
            _ => self.make(Shape::Extract(a, low), width),
        }
    }

    pub fn concat(&mut self, high: TermId, low: TermId) -> TermId {
        let width = self.width(high) + self.width(low);
        match (self.shape(high), self.shape(low)) {
            (Shape::Extract(a, upper), Shape::Extract(b, lower))
                if a == b && upper == lower + self.width(low) =>
            {
                self.extract(a, lower, width)
            }
            _ => self.make(Shape::Concat(high, low), width),
        }
    }

    pub fn if_then_else(&mut self, condition: TermId, a: TermId, b: TermId) -> TermId {
        match self.as_constant(condition) {
            Some(0) => b,
            Some(_) => a,
            None if a == b => a,
            None => self.intern(Shape::IfThenElse(condition, a, b), self.width(a)),
        }
    }

    /// The terms that the roots are made of, themselves included, operands first.
    pub(super) fn parts(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut seen = FxHashSet::default();
        let mut waiting: Vec<TermId> = roots.into_iter().collect();
        let mut parts = Vec::new();
        while let Some(term) = waiting.pop() {
            if seen.insert(term) {
                parts.push(term);
                waiting.extend(self.shape(term).operands());
            }
        }
        parts.sort_unstable();
        parts
    }

    /// The variables in some terms, in order.
    pub fn variables_in(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        self.parts(roots).into_iter().filter(|part| self.as_variable(*part).is_some()).collect()
    }

    /// As [`Terms::variables_in`], and remembered.
    pub fn variables(&mut self, term: TermId) -> Rc<[TermId]> {
        if !self.variables.contains_key(&term) {
            self.variables.insert(term, self.variables_in([term]).into());
        }
        self.variables[&term].clone()
    }

    /// Replaces the terms that are keys of `replaced`, which also remembers what became of others.
    pub fn substitute(&mut self, term: TermId, replaced: &mut FxHashMap<TermId, TermId>) -> TermId {
        if let Some(known) = replaced.get(&term) {
            return *known;
        }
        for part in self.parts([term]) {
            if replaced.contains_key(&part) {
                continue;
            }
            let new = |operand| replaced[&operand];
            let result = match self.shape(part) {
                Shape::Constant(_) | Shape::Variable(_) => part,
                Shape::Binary(op, ty, a, b) => self.binary(op, ty, new(a), new(b)),
                Shape::Compare(predicate, ty, a, b) => self.compare(predicate, ty, new(a), new(b)),
                Shape::Convert(conversion, from, to, a) => {
                    self.convert(conversion, from, to, new(a))
                }
                Shape::Apply(function, ty, a) => self.apply(function, ty, new(a)),
                Shape::Extract(a, low) => self.extract(new(a), low, self.width(part)),
                Shape::Concat(high, low) => self.concat(new(high), new(low)),
                Shape::IfThenElse(c, a, b) => self.if_then_else(new(c), new(a), new(b)),
            };
            replaced.insert(part, result);
        }
        replaced[&term]
    }
}
