//! Arithmetic, comparisons and conversions, lane by lane.

use llvm_ir::instruction::{BinaryOp as _, UnaryOp as _, groups};
use llvm_ir::{FPPredicate, Instruction, IntPredicate};

use super::emit::integer;
use super::{Lowered, Lowering, Value};
use crate::llvm::NEGATE;
use ir::code::{BinaryOp, Callee, Conversion, Operand, Predicate, Ty};

impl Lowering<'_> {
    pub(super) fn arithmetic(&mut self, instruction: &Instruction) -> Lowered<Value> {
        if let Some(value) = self.on_words(instruction) {
            return value;
        }
        if let Some(op) = binary_op(instruction)
            && let Ok(binary) = groups::BinaryOp::try_from(instruction.clone())
        {
            return self.lanes(binary.get_operand0(), binary.get_operand1(), |this, a, b| {
                if overflow_is_undefined(instruction) {
                    this.signed(op, a, b)
                } else {
                    this.binary(op, a, b)
                }
            });
        }
        if let Some(conversion) = conversion(instruction)
            && let Ok(cast) = groups::UnaryOp::try_from(instruction.clone())
        {
            let types = self.scalar_types(&self.layouts.types.type_of(instruction))?;
            let lanes = self.value(cast.get_operand())?.into_iter().zip(types);
            return Ok(lanes.map(|(lane, to)| self.convert(conversion, lane, to)).collect());
        }
        match instruction {
            Instruction::ICmp(compare) => {
                let (predicate, swap) = integer_predicate(compare.predicate);
                let (a, b) = (&compare.operand0, &compare.operand1);
                let (a, b) = if swap { (b, a) } else { (a, b) };
                self.lanes(a, b, |this, a, b| this.compare(predicate, a, b))
            }
            Instruction::FCmp(compare) => {
                let predicate = float_predicate(compare.predicate);
                self.lanes(&compare.operand0, &compare.operand1, |this, a, b| {
                    this.compare(predicate, a, b)
                })
            }
            Instruction::FNeg(negate) => {
                self.value(&negate.operand)?.into_iter().map(|a| self.negate(a)).collect()
            }
            Instruction::Select(select) => {
                let mut conditions = self.value(&select.condition)?.into_iter().cycle();
                self.lanes(&select.true_value, &select.false_value, |this, a, b| {
                    conditions.next().map_or(a, |condition| this.select(condition, a, b))
                })
            }
            Instruction::BitCast(cast) => {
                let (value, types) =
                    (self.value(&cast.operand)?, self.scalar_types(&cast.to_type)?);
                Ok(self.reinterpret(&value, &types))
            }
            Instruction::VAArg(_) => Err("LLVM's `va_arg` instruction".into()),
            Instruction::AddrSpaceCast(_) => Err("a pointer into another address space".into()),
            _ => Err("exception handling".into()),
        }
    }

    fn lanes(
        &mut self,
        a: &llvm_ir::Operand,
        b: &llvm_ir::Operand,
        mut each: impl FnMut(&mut Self, Operand, Operand) -> Operand,
    ) -> Lowered<Value> {
        let pairs = self.value(a)?.into_iter().zip(self.value(b)?);
        Ok(pairs.map(|(a, b)| each(self, a, b)).collect())
    }

    fn negate(&mut self, scalar: Operand) -> Lowered<Operand> {
        if scalar.ty == Ty::F80 {
            let negate = self.program.function_named(NEGATE).ok_or(NEGATE)?;
            return Ok(self.call_scalars(Callee::Direct(negate), &[scalar], &[scalar.ty])[0]);
        }
        let bits = Operand { ty: integer(scalar.ty), ..scalar };
        let flipped = self.binary_with(BinaryOp::Xor, bits, 1 << (scalar.ty.bits() - 1));
        Ok(Operand { ty: scalar.ty, ..flipped })
    }
}

fn binary_op(instruction: &Instruction) -> Option<BinaryOp> {
    macro_rules! same_name {
        ($($name:ident)*) => {
            match instruction {
                $(Instruction::$name(_) => Some(BinaryOp::$name),)*
                _ => None,
            }
        };
    }
    same_name!(Add Sub Mul UDiv SDiv URem SRem And Or Xor Shl LShr AShr FAdd FSub FMul FDiv FRem)
}

fn overflow_is_undefined(instruction: &Instruction) -> bool {
    match instruction {
        Instruction::Add(add) => add.nsw,
        Instruction::Sub(sub) => sub.nsw,
        Instruction::Mul(mul) => mul.nsw,
        _ => false,
    }
}

fn conversion(instruction: &Instruction) -> Option<Conversion> {
    use Instruction::*;
    Some(match instruction {
        Trunc(_) | ZExt(_) | PtrToInt(_) | IntToPtr(_) => Conversion::Bits,
        SExt(_) => Conversion::SignExtend,
        FPTrunc(_) | FPExt(_) => Conversion::FloatToFloat,
        FPToSI(_) => Conversion::FloatToSigned,
        FPToUI(_) => Conversion::FloatToUnsigned,
        SIToFP(_) => Conversion::SignedToFloat,
        UIToFP(_) => Conversion::UnsignedToFloat,
        _ => return None,
    })
}

/// The comparison that a predicate lowers to, and whether its operands have to be swapped.
fn integer_predicate(predicate: IntPredicate) -> (Predicate, bool) {
    use IntPredicate::*;
    let less = match predicate {
        EQ => Predicate::Eq,
        NE => Predicate::Ne,
        ULT | UGT => Predicate::ULt,
        ULE | UGE => Predicate::ULe,
        SLT | SGT => Predicate::SLt,
        SLE | SGE => Predicate::SLe,
    };
    (less, matches!(predicate, UGT | UGE | SGT | SGE))
}

fn float_predicate(predicate: FPPredicate) -> Predicate {
    use FPPredicate::*;
    let ordered = match predicate {
        False | UNO => 0,
        OEQ | UEQ => Predicate::EQUAL,
        OGT | UGT => Predicate::GREATER,
        OGE | UGE => Predicate::GREATER | Predicate::EQUAL,
        OLT | ULT => Predicate::LESS,
        OLE | ULE => Predicate::LESS | Predicate::EQUAL,
        ONE | UNE => Predicate::LESS | Predicate::GREATER,
        ORD | True => Predicate::LESS | Predicate::GREATER | Predicate::EQUAL,
    };
    let unordered = matches!(predicate, UNO | UEQ | UGT | UGE | ULT | ULE | UNE | True);
    Predicate::Float(ordered | if unordered { Predicate::UNORDERED } else { 0 })
}
