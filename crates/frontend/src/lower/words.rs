//! Integers of more than 128 bits, as rows of 64-bit words with the low one first.
//!
//! Clang reads a long run of packed bit-fields as one such integer, and only masks and shifts it.
//! That much is lowered; arithmetic on a large `_BitInt` is not.

use llvm_ir::{Instruction, Type};

use super::emit::halves;
use super::{Lowered, Lowering, Value};
use ir::code::{BinaryOp, Conversion, Operand, Ty};

const WORD: Ty = Ty::Int(64);

/// The width of a type that is split into words.
pub fn split_width(ty: &Type) -> Option<u32> {
    match *ty {
        Type::IntegerType { bits: bits @ 129.. } => Some(bits),
        _ => None,
    }
}

pub fn too_wide(bits: u32) -> String {
    format!("arithmetic on an integer of {bits} bits")
}

impl Lowering<'_> {
    /// The width of the first of these operands that is split into words.
    pub(super) fn split_operand(&self, operands: &[&llvm_ir::Operand]) -> Option<u32> {
        operands.iter().find_map(|&operand| split_width(&self.layouts.types.type_of(operand)))
    }

    /// `None` for an instruction that has no such integer, or that works word by word.
    pub(super) fn on_words(&mut self, instruction: &Instruction) -> Option<Lowered<Value>> {
        use Instruction::*;
        let result = self.layouts.types.type_of(instruction);
        let (operand, amount) = match instruction {
            Shl(i) => (&i.operand0, Some(&i.operand1)),
            LShr(i) => (&i.operand0, Some(&i.operand1)),
            AShr(i) => (&i.operand0, Some(&i.operand1)),
            Trunc(i) => (&i.operand, None),
            ZExt(i) => (&i.operand, None),
            SExt(i) => (&i.operand, None),
            And(_) | Or(_) | Xor(_) | Select(_) => return None,
            other => {
                let operand = match other {
                    ICmp(i) => Some(&i.operand0),
                    BitCast(i) => Some(&i.operand),
                    IntToPtr(i) => Some(&i.operand),
                    SIToFP(i) => Some(&i.operand),
                    UIToFP(i) => Some(&i.operand),
                    _ => None,
                };
                let bits = split_width(&result).or(self.split_operand(operand.as_slice()))?;
                return Some(Err(too_wide(bits)));
            }
        };
        let bits = split_width(&result).or(self.split_operand(&[operand]))?;
        let signed = matches!(instruction, AShr(_) | SExt(_));
        let mut lower = || {
            let amount = amount.map(|amount| self.value(amount)).transpose()?;
            let by = amount
                .map_or(Some(0), |amount| self.known(amount[0]))
                .filter(|&by| by < bits.into());
            let by = by.ok_or_else(|| too_wide(bits))? as i64;
            let (value, types) = (self.value(operand)?, self.scalar_types(&result)?);
            Ok(self.window(
                &value,
                signed,
                if matches!(instruction, Shl(_)) { -by } else { by },
                &types,
            ))
        };
        Some(lower())
    }

    /// The bits of `value` from `start` on, as scalars of `types`. Zeros lie below `value`, and
    /// zeros or its sign above it.
    fn window(&mut self, value: &[Operand], signed: bool, start: i64, types: &[Ty]) -> Value {
        let extension = if signed { Conversion::SignExtend } else { Conversion::Bits };
        let parts = value.iter().copied().flat_map(halves);
        let words: Value = parts
            .map(|part| if part.ty == WORD { part } else { self.convert(extension, part, WORD) })
            .collect();
        let zero = self.constant(WORD, 0);
        let above = if signed {
            self.binary_with(BinaryOp::AShr, words[words.len() - 1], 63)
        } else {
            zero
        };
        let word = |index: i64| {
            usize::try_from(index).map_or(zero, |index| *words.get(index).unwrap_or(&above))
        };

        let result: Value = types.iter().map(|&ty| self.fresh(ty)).collect();
        let (first, by) = (start.div_euclid(64), start.rem_euclid(64) as u128);
        for (index, part) in (first..).zip(result.iter().copied().flat_map(halves)) {
            let mut bits = word(index);
            if by != 0 {
                let low = self.binary_with(BinaryOp::LShr, bits, by);
                let high = self.binary_with(BinaryOp::Shl, word(index + 1), 64 - by);
                bits = self.binary(BinaryOp::Or, low, high);
            }
            let bits = self.resize(bits, part.ty);
            self.assign(&[part], &[bits]);
        }
        result
    }
}
