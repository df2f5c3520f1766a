//! Registers and single instructions on scalars.

use super::{Lowering, Value};
use crate::tidy::Register;
use ir::code::{BinaryOp, Conversion, Instr, Operand, Predicate, Reg, Ty};
use ir::program::{Variable, VariableId};

/// The one or two registers of a scalar, each with the type of its share.
pub fn halves(scalar: Operand) -> Value {
    if !scalar.ty.is_wide() {
        return vec![scalar];
    }
    let high = Operand { reg: Reg(scalar.reg.0 + 1), ty: Ty::Int(scalar.ty.bits() as u8 - 64) };
    vec![Operand { ty: Ty::Int(64), ..scalar }, high]
}

/// The integer type as wide as `ty`.
pub fn integer(ty: Ty) -> Ty {
    Ty::Int(ty.bits() as u8)
}

impl Lowering<'_> {
    pub(super) fn emit(&mut self, instr: Instr) {
        self.draft.blocks[self.block as usize].push((instr, self.position));
    }

    fn add_registers(&mut self, ty: Ty, bits: Option<u128>) -> Reg {
        let first = Reg(self.draft.registers.len() as u32);
        for half in 0..=u32::from(ty.is_wide()) {
            let constant = bits.map(|bits| (bits >> (64 * half)) as u64);
            self.draft.registers.push(Register {
                pointer: ty == Ty::Ptr,
                constant,
                paired: ty.is_wide(),
            });
        }
        first
    }

    pub(super) fn fresh(&mut self, ty: Ty) -> Operand {
        Operand { reg: self.add_registers(ty, None), ty }
    }

    /// Keeps the low bits that fit the type.
    pub(super) fn constant(&mut self, ty: Ty, bits: u128) -> Operand {
        let bits = bits & u128::MAX >> (128 - ty.bits());
        let key = (bits, ty == Ty::Ptr, ty.is_wide());
        let reg =
            self.constants.get(&key).copied().unwrap_or_else(|| self.add_registers(ty, Some(bits)));
        self.constants.insert(key, reg);
        Operand { reg, ty }
    }

    /// The value of a scalar that is constant and not wide.
    pub(super) fn known(&self, scalar: Operand) -> Option<u64> {
        self.draft.constant(scalar.reg).filter(|_| !scalar.ty.is_wide())
    }

    pub(super) fn undefine(&mut self, value: &[Operand], variable: VariableId) {
        for half in value.iter().copied().flat_map(halves) {
            self.emit(Instr::Undefine { dst: half.reg, variable });
        }
    }

    /// LLVM's `undef`.
    pub(super) fn undefined(&mut self, ty: Ty) -> Operand {
        let variable = VariableId(self.program.variables.len() as u32);
        let temporary =
            Variable { name: None, declared: self.position, size: ty.bytes().into(), ty: None };
        self.program.variables.push(temporary);
        let scalar = self.fresh(ty);
        self.undefine(&[scalar], variable);
        scalar
    }

    pub(super) fn assign(&mut self, to: &[Operand], from: &[Operand]) {
        let registers =
            |value: &[Operand]| value.iter().copied().flat_map(halves).collect::<Value>();
        for (to, from) in registers(to).into_iter().zip(registers(from)) {
            self.emit(Instr::Move { dst: to.reg, src: from.reg });
        }
    }

    pub(super) fn copy(&mut self, value: &[Operand]) -> Value {
        let copy: Value = value.iter().map(|scalar| self.fresh(scalar.ty)).collect();
        self.assign(&copy, value);
        copy
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: Operand, b: Operand) -> Operand {
        let result = self.fresh(a.ty);
        self.emit(Instr::Binary { op, ty: a.ty, dst: result.reg, a: a.reg, b: b.reg });
        result
    }

    pub(super) fn signed(&mut self, op: BinaryOp, a: Operand, b: Operand) -> Operand {
        let result = self.fresh(a.ty);
        self.emit(Instr::Signed { op, ty: a.ty, dst: result.reg, a: a.reg, b: b.reg });
        result
    }

    pub(super) fn binary_with(&mut self, op: BinaryOp, a: Operand, bits: u128) -> Operand {
        let b = self.constant(a.ty, bits);
        self.binary(op, a, b)
    }

    pub(super) fn compare(&mut self, predicate: Predicate, a: Operand, b: Operand) -> Operand {
        let result = self.fresh(Ty::Int(1));
        self.emit(Instr::Compare { predicate, ty: a.ty, dst: result.reg, a: a.reg, b: b.reg });
        result
    }

    pub(super) fn equals(&mut self, a: Operand, bits: u128) -> Operand {
        let b = self.constant(a.ty, bits);
        self.compare(Predicate::Eq, a, b)
    }

    pub(super) fn select(&mut self, condition: Operand, a: Operand, b: Operand) -> Operand {
        let result = self.fresh(a.ty);
        for ((dst, a), b) in halves(result).into_iter().zip(halves(a)).zip(halves(b)) {
            self.emit(Instr::Select {
                ty: dst.ty,
                dst: dst.reg,
                condition: condition.reg,
                a: a.reg,
                b: b.reg,
            });
        }
        result
    }

    pub(super) fn convert(&mut self, conversion: Conversion, scalar: Operand, to: Ty) -> Operand {
        let from = scalar.ty;
        // Registers are zero-extended already.
        let widens = matches!((from, to), (Ty::Int(from), Ty::Int(to @ ..=64)) if from < to);
        if conversion == Conversion::Bits && (from == to || widens) {
            return Operand { ty: to, ..scalar };
        }
        let result = self.fresh(to);
        self.emit(Instr::Convert { conversion, from, to, dst: result.reg, src: scalar.reg });
        if conversion == Conversion::SignExtend && !from.is_wide() {
            self.extended.insert(result.reg, (scalar, to));
        }
        result
    }

    /// Keeps the low bits, and fills with zeros.
    pub(super) fn resize(&mut self, scalar: Operand, to: Ty) -> Operand {
        self.convert(Conversion::Bits, scalar, to)
    }
}
