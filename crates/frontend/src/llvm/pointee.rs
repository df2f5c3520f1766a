//! What the arguments of a call point to, by the declared types of the pointers that they are read
//! from. LLVM's own pointers have no type, so this follows each address back to a variable.

use llvm_sys::{LLVMOpcode, LLVMTypeKind, LLVMValueKind};
use rustc_hash::FxHashMap;

use super::debug_info::{
    DW_TAG_ARRAY, DW_TAG_CLASS, DW_TAG_POINTER, DW_TAG_REFERENCE, DW_TAG_STRUCTURE, DebugInfo,
    FUNCTION_TYPE, TYPE_BASE, VARIABLE_TYPE, is_alias, members,
};
use super::handle::{Context, Node, Value};
use ir::program::{CType, ScalarClass, TypeId};

/// The longest chain of operations or of types that is followed. Malformed IR may have cycles.
const MOST_STEPS: usize = 32;

pub struct Pointees<'a> {
    pub context: &'a Context,
    /// The source variable of each `alloca`.
    pub declarations: &'a FxHashMap<Value, Node>,
}

impl Pointees<'_> {
    /// For each call of an undefined function, the arguments whose pointee is known. A variable's
    /// own address is left out, since the variable has a type, and so is a pointer to bytes.
    pub fn of_calls(
        &self,
        blocks: &[Value],
        debug: &mut DebugInfo,
    ) -> FxHashMap<Value, Vec<(usize, TypeId)>> {
        let mut found = FxHashMap::<Value, Vec<_>>::default();
        let instructions = blocks.iter().flat_map(|block| block.instructions());
        for call in instructions.filter(|instruction| instruction.opcode() == LLVMOpcode::LLVMCall)
        {
            let mut arguments = call.operands();
            let undefined = |callee: Value| {
                callee.kind() == LLVMValueKind::LLVMFunctionValueKind && callee.is_declaration()
            };
            if !arguments.pop().is_some_and(undefined) {
                continue;
            }
            for (index, argument) in arguments.into_iter().enumerate() {
                if argument.ty().kind() == LLVMTypeKind::LLVMPointerTypeKind
                    && !argument.is_constant()
                    && !self.declarations.contains_key(&argument)
                    && let Some(node) = self.at(argument, MOST_STEPS)
                    && !leads_to_void(node)
                    && let Some(ty) = debug.ty(node)
                    && is_informative(&debug.program.types[ty.0 as usize])
                {
                    found.entry(call).or_default().push((index, ty));
                }
            }
        }
        found
    }

    /// The type of what lies at an address.
    fn at(&self, address: Value, steps: usize) -> Option<Node> {
        use LLVMValueKind::*;
        let steps = steps.checked_sub(1)?;
        let opcode = match address.kind() {
            LLVMGlobalVariableValueKind => {
                return bare(self.context.global_variable(address)?.operand(VARIABLE_TYPE)?);
            }
            LLVMInstructionValueKind | LLVMConstantExprValueKind => address.opcode(),
            _ => return None,
        };
        match opcode {
            LLVMOpcode::LLVMAlloca => {
                bare(self.declarations.get(&address)?.operand(VARIABLE_TYPE)?)
            }
            LLVMOpcode::LLVMLoad => {
                let holder = self.at(address.operands()[0], steps)?;
                let pointer = starts(holder).find(|part| tag(*part) == Some(DW_TAG_POINTER))?;
                bare(pointer.operand(TYPE_BASE)?)
            }
            // As in `values.data()` and `&values[0]`.
            LLVMOpcode::LLVMCall => {
                let callee = address.operands().pop();
                let callee = callee.filter(|callee| callee.kind() == LLVMFunctionValueKind)?;
                let signature = self.context.subprogram(callee)?.operand(FUNCTION_TYPE)?;
                let result = bare(signature.operand(TYPE_BASE)?.operand(0)?)?;
                bare(result.operand(TYPE_BASE).filter(|_| tag(result) == Some(DW_TAG_POINTER))?)
            }
            LLVMOpcode::LLVMGetElementPtr => self.element(address, steps),
            _ => None,
        }
    }

    fn element(&self, address: Value, steps: usize) -> Option<Node> {
        let (operands, mut ty) = (address.operands(), address.source_element_type());
        // Elements of another size than the declared one mean that the pointer was cast.
        let size = self.context.size_of(ty);
        let fits = |part: &Node| {
            let kind = match tag(*part) {
                Some(DW_TAG_ARRAY) => Some(LLVMTypeKind::LLVMArrayTypeKind),
                Some(DW_TAG_STRUCTURE) => Some(LLVMTypeKind::LLVMStructTypeKind),
                _ => None,
            };
            part.type_facts().is_some_and(|facts| facts.size == size)
                && kind.map_or(ty.count().is_none(), |kind| kind == ty.kind())
        };
        let mut node = starts(self.at(operands[0], steps)?).find(fits)?;
        for index in operands.iter().skip(2) {
            (node, ty) = match (tag(node)?, ty.kind()) {
                (DW_TAG_STRUCTURE, LLVMTypeKind::LLVMStructTypeKind)
                    if index.kind() == LLVMValueKind::LLVMConstantIntValueKind =>
                {
                    let index = index.integer() as u32;
                    (member(node, self.context.field_offset(ty, index))?, ty.element(index))
                }
                (_, LLVMTypeKind::LLVMArrayTypeKind) => {
                    // One node describes all the dimensions of an array.
                    let is_array = tag(node) == Some(DW_TAG_ARRAY);
                    (if is_array { bare(node.operand(TYPE_BASE)?)? } else { node }, ty.element(0))
                }
                _ => return None,
            };
        }
        Some(node)
    }
}

fn is_informative(ty: &CType) -> bool {
    let bytes =
        matches!(ty, CType::Untyped { .. } | CType::Scalar { class: ScalarClass::Char, .. });
    !bytes && ty.size() > 0
}

/// Whether it is `void *`, `void **` and so on, which programs use for pointers to anything.
fn leads_to_void(ty: Node) -> bool {
    let target = |ty: &Node| bare(ty.operand(TYPE_BASE)?);
    let mut chain = std::iter::successors(Some(ty), target).take(MOST_STEPS);
    chain.all(|ty| tag(ty) == Some(DW_TAG_POINTER))
}

/// A class counts as a struct, and a reference as a pointer.
fn tag(ty: Node) -> Option<u16> {
    Some(match ty.type_facts()?.tag {
        DW_TAG_CLASS => DW_TAG_STRUCTURE,
        DW_TAG_REFERENCE => DW_TAG_POINTER,
        tag => tag,
    })
}

/// A type without its typedefs and qualifiers. `None` for `void`.
fn bare(ty: Node) -> Option<Node> {
    let chain = std::iter::successors(Some(ty), |ty| ty.operand(TYPE_BASE));
    chain.take(MOST_STEPS).find(|ty| !tag(*ty).is_some_and(is_alias))
}

/// The type of the member of a struct that begins at an offset, unless that is a bit-field.
fn member(structure: Node, offset: u64) -> Option<Node> {
    let mut members = members(structure)?.into_iter();
    let begins = |member: &Node| {
        member.type_facts().is_some_and(|facts| facts.offset == offset && !facts.bit_field)
    };
    bare(members.rfind(begins)?.operand(TYPE_BASE)?)
}

/// A type, its first part, that one's first part and so on, which all have one address.
fn starts(ty: Node) -> impl Iterator<Item = Node> {
    let first = |ty: &Node| match tag(*ty)? {
        DW_TAG_ARRAY => bare(ty.operand(TYPE_BASE)?),
        DW_TAG_STRUCTURE => member(*ty, 0),
        _ => None,
    };
    std::iter::successors(Some(ty), first).take(MOST_STEPS)
}
