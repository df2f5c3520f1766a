//! Evaluates LLVM's constants, now that every function and global has its address.

use llvm_sys::{LLVMLinkage, LLVMOpcode, LLVMTypeKind, LLVMValueKind};
use rustc_hash::FxHashMap;

use super::handle::{Context, Type, Value};
use super::{Constant, MAX_SCALARS};
use ir::program::Contents;

/// No object is larger, so no initializer needs to be.
const MAX_OBJECT: u64 = 2 << 30;

/// The error names what cannot be evaluated, for the user.
type Result<T> = std::result::Result<T, String>;

pub struct Evaluator<'a> {
    pub context: &'a Context,
    pub addresses: FxHashMap<Value, u64>,
}

/// The address that stands for a label: its function's, plus the number of its block from 1.
pub fn label_address(function: u64, block: usize) -> u64 {
    function + block as u64 + 1
}

impl Evaluator<'_> {
    pub fn constant(&self, value: Value) -> Result<Constant> {
        let mut constant = Constant::default();
        self.flatten(value, &mut constant)?;
        Ok(constant)
    }

    fn flatten(&self, value: Value, into: &mut Constant) -> Result<()> {
        if let Some(count) = value.ty().count() {
            if count.saturating_add(into.scalars.len() as u64) > MAX_SCALARS as u64 {
                return Err("a very large aggregate value".into());
            }
            return (0..count as u32)
                .try_for_each(|index| self.flatten(element(value, index)?, into));
        }
        let undefined = is_undefined(value);
        let split = value.ty().kind() == LLVMTypeKind::LLVMIntegerTypeKind
            && self.context.bits_of(value.ty()) > 128;
        if split {
            let words = self.words(value, undefined)?;
            into.scalars.extend(words.into_iter().map(|word| (!undefined).then_some(word.into())));
            return Ok(());
        }
        let scalar = if undefined { None } else { Some(self.scalar(value, &mut into.exposed)?) };
        into.scalars.push(scalar);
        Ok(())
    }

    pub fn contents(&self, initializer: Value) -> Result<Contents> {
        let mut contents = Contents::default();
        self.write(initializer, 0, &mut contents)?;
        Ok(contents)
    }

    fn write(&self, value: Value, offset: u64, into: &mut Contents) -> Result<()> {
        let ty = value.ty();
        if is_undefined(value) || value.kind() == LLVMValueKind::LLVMConstantAggregateZeroValueKind
        {
            return Ok(());
        }
        if let Some(string) = value.string() {
            return put(&string, offset, into);
        }
        if let Some(count) = ty.count() {
            let vector = ty.kind() == LLVMTypeKind::LLVMVectorTypeKind;
            if vector
                && u64::from(self.context.bits_of(ty.element(0)))
                    != 8 * self.context.size_of(ty.element(0))
            {
                return Err("a vector of bits in memory".into());
            }
            return (0..count as u32).try_for_each(|index| {
                let offset = offset.saturating_add(self.element_offset(ty, index.into()) as u64);
                self.write(element(value, index)?, offset, into)
            });
        }
        let mut exposed = Vec::new();
        let bits = self.scalar(value, &mut exposed)?;
        if bits == 0 {
            return Ok(());
        }
        if ty.kind() == LLVMTypeKind::LLVMPointerTypeKind || exposed == [bits as u64] {
            into.pointers.push(offset);
        }
        put(&bits.to_le_bytes()[..self.context.bits_of(ty).div_ceil(8) as usize], offset, into)
    }

    /// The bits of a scalar. The addresses that it turns into integers are added to `exposed`.
    fn scalar(&self, value: Value, exposed: &mut Vec<u64>) -> Result<u128> {
        use LLVMValueKind::*;
        match value.kind() {
            LLVMConstantIntValueKind => self.integer(value),
            LLVMConstantFPValueKind => self.integer(self.context.float_bits(value)),
            LLVMConstantPointerNullValueKind => Ok(0),
            LLVMGlobalAliasValueKind => self.scalar(value.operands()[0], exposed),
            LLVMFunctionValueKind | LLVMGlobalVariableValueKind => {
                // Whether it is null depends on libraries that we cannot see.
                let weak = value.linkage() == LLVMLinkage::LLVMExternalWeakLinkage;
                // C++ asks this way whether a thread-local variable has an initializer to run.
                if weak && value.name().starts_with("_ZTH") {
                    return Ok(0);
                }
                let address = self.addresses.get(&value).filter(|_| !weak);
                let missing =
                    || format!("the address of the undefined weak symbol `{}`", value.name());
                address.map(|&address| address.into()).ok_or_else(missing)
            }
            LLVMBlockAddressValueKind => {
                let [function, block] = value.operands()[..] else { return Err(unusual()) };
                let index = function.blocks().iter().position(|&other| other == block);
                Ok(label_address(self.addresses[&function], index.ok_or_else(unusual)?).into())
            }
            LLVMConstantExprValueKind => self.expression(value, exposed),
            LLVMGlobalIFuncValueKind => Err(format!("the `ifunc` `{}`", value.name())),
            _ => Err(unusual()),
        }
    }

    fn mask(&self, ty: Type) -> Result<u128> {
        if ty.count().is_some() || self.context.size_of(ty) == 0 {
            return Err(unusual());
        }
        match self.context.bits_of(ty) {
            bits @ ..=128 => Ok(u128::MAX >> (128 - bits)),
            bits => Err(format!("an integer of {bits} bits")),
        }
    }

    fn integer(&self, value: Value) -> Result<u128> {
        let mask = self.mask(value.ty())?;
        if mask <= u64::MAX.into() {
            return Ok(value.integer().into());
        }
        let words = self.words(value, false)?;
        Ok((u128::from(words[1]) << 64 | u128::from(words[0])) & mask)
    }

    /// The sign-extended words of a wide integer, low one first; zeros if it is `undefined`.
    fn words(&self, value: Value, undefined: bool) -> Result<Vec<u64>> {
        let bits = self.context.bits_of(value.ty());
        if bits as usize > MAX_SCALARS {
            return Err(format!("an integer of {bits} bits"));
        }
        // The C interface gives the high words only in print.
        let printed = if undefined { "0".into() } else { value.print() };
        let number = printed.rsplit(' ').next().unwrap_or_default();
        let (sign, digits) = number.strip_prefix('-').map_or((1, number), |digits| (-1, digits));
        let mut words = vec![0; bits.div_ceil(64) as usize];
        for digit in digits.chars() {
            let mut carry = sign * i128::from(digit.to_digit(10).ok_or_else(unusual)?);
            for word in &mut words {
                carry += i128::from(*word) * 10;
                *word = carry as u64;
                carry >>= 64;
            }
        }
        Ok(words)
    }

    fn expression(&self, value: Value, exposed: &mut Vec<u64>) -> Result<u128> {
        use LLVMOpcode::*;
        let mask = self.mask(value.ty())?;
        let operands = value.operands();
        let values = operands.iter().map(|&operand| self.scalar(operand, exposed));
        let values = values.collect::<Result<Vec<u128>>>()?;
        let bits = match (value.opcode(), &values[..]) {
            (LLVMAdd, &[a, b]) => a.wrapping_add(b),
            (LLVMSub, &[a, b]) => a.wrapping_sub(b),
            (LLVMMul, &[a, b]) => a.wrapping_mul(b),
            (LLVMXor, &[a, b]) => a ^ b,
            (LLVMTrunc | LLVMBitCast | LLVMIntToPtr, &[a]) => a,
            (LLVMPtrToInt, &[address]) => {
                exposed.push(address as u64);
                address
            }
            (LLVMGetElementPtr, &[base, ref indices @ ..]) => {
                let signed = indices.iter().zip(&operands[1..]).map(|(&index, operand)| {
                    let unused = 128 - self.context.bits_of(operand.ty());
                    ((index as i128) << unused >> unused) as i64
                });
                let address = base as i128 + self.offset(value.source_element_type(), signed);
                if base >> 32 != 0 && address >> 32 != base as i128 >> 32 {
                    return Err("a constant address far outside its object".into());
                }
                address as u128
            }
            _ => return Err(unusual()),
        };
        Ok(bits & mask)
    }

    fn offset(&self, mut ty: Type, mut indices: impl Iterator<Item = i64>) -> i128 {
        let first = i128::from(indices.next().unwrap_or(0));
        let mut offset = first * i128::from(self.context.size_of(ty));
        for index in indices {
            offset = offset.wrapping_add(self.element_offset(ty, index));
            ty = ty.element(index as u32);
        }
        offset
    }

    fn element_offset(&self, ty: Type, index: i64) -> i128 {
        match ty.kind() {
            LLVMTypeKind::LLVMStructTypeKind => self.context.field_offset(ty, index as u32).into(),
            _ => i128::from(index) * i128::from(self.context.size_of(ty.element(0))),
        }
    }
}

fn unusual() -> String {
    "an unusual constant expression".into()
}

fn element(aggregate: Value, index: u32) -> Result<Value> {
    aggregate.element(index).ok_or_else(unusual)
}

fn is_undefined(value: Value) -> bool {
    use LLVMValueKind::*;
    matches!(value.kind(), LLVMUndefValueValueKind | LLVMPoisonValueKind)
}

/// Initializers are written in order of offset.
fn put(bytes: &[u8], offset: u64, into: &mut Contents) -> Result<()> {
    if offset > MAX_OBJECT {
        return Err("a very large initializer".into());
    }
    into.bytes.resize(offset as usize, 0);
    into.bytes.extend_from_slice(bytes);
    Ok(())
}
