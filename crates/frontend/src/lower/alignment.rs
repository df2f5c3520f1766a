//! The accesses for which x86-64 has an instruction that traps on a misaligned address.

use llvm_ir::{Instruction, Module, Operand, Type};

use super::layout::Layouts;
use super::{Lowered, Lowering};
use ir::code::{Instr, Reg};

/// The size of an SSE register. No smaller access traps.
const VECTOR_BYTES: u32 = 16;

/// The address of such an access, and the alignment that it claims.
fn claim<'a>(instruction: &'a Instruction, layouts: &Layouts) -> Option<(&'a Operand, u32)> {
    let (address, alignment, ty) = match instruction {
        Instruction::Load(load) => (&load.address, load.alignment, load.loaded_ty.clone()),
        Instruction::Store(store) if store.alignment >= VECTOR_BYTES => {
            (&store.address, store.alignment, layouts.types.type_of(&store.value))
        }
        _ => return None,
    };
    if !matches!(*ty, Type::VectorType { .. }) {
        return None;
    }
    let bytes = layouts.of(&ty).ok()?.size.min(alignment.into()) as u32;
    (bytes >= VECTOR_BYTES).then_some((address, bytes))
}

pub fn is_required_in(module: &Module, layouts: &Layouts) -> bool {
    let blocks = module.functions.iter().flat_map(|function| &function.basic_blocks);
    blocks.flat_map(|block| &block.instrs).any(|instruction| claim(instruction, layouts).is_some())
}

impl Lowering<'_> {
    pub(super) fn require_alignment(&mut self, instruction: &Instruction) -> Lowered<()> {
        if let Some((address, bytes)) = claim(instruction, self.layouts)
            && self.promoted(address).is_none()
        {
            let address = self.scalar(address)?.reg;
            self.emit(Instr::RequireAlignment { address, bytes });
        }
        Ok(())
    }

    pub(super) fn declare_alignment(&mut self, address: Reg, bytes: u32) {
        if self.checks_alignment {
            self.emit(Instr::DeclareAlignment { address, bytes });
        }
    }
}
