//! What flang's output needs before it can be read as clang's is.

use ir::program::{CType, ScalarClass};
use llvm_sys::LLVMTypeKind::{LLVMArrayTypeKind, LLVMPointerTypeKind, LLVMStructTypeKind};

use llvm_sys::{LLVMOpcode, LLVMValueKind};

use super::debug_info::{DW_TAG_ARRAY, DW_TAG_BASE, TYPE_BASE, TYPE_NAME, VARIABLE_TYPE};
use super::handle::{Context, Module, Node, Type, Value};

/// The fields of the descriptor of an array that has no derived type.
const DESCRIPTOR_FIELDS: u64 = 8;
/// The field with the code of its type.
const TYPE_FIELD: u64 = 4;

/// flang loads the one byte of a descriptor's type as four, which runs past the end of a scalar's.
pub fn narrow_type_loads(context: &Context, module: &Module) {
    if !module.symbols().into_iter().any(|symbol| symbol.name().starts_with("_Q")) {
        return;
    }
    let blocks = module.functions().into_iter().flat_map(Value::blocks);
    for load in blocks.flat_map(Value::instructions) {
        if load.opcode() == LLVMOpcode::LLVMLoad
            && let [address] = load.operands()[..]
            && is_type_of_scalar(context, address)
            && context.size_of(load.ty()) == 4
        {
            load.replace_with(context.insert_byte_load(load, address, load.ty()));
        }
    }
}

fn is_type_of_scalar(context: &Context, address: Value) -> bool {
    if address.kind() != LLVMValueKind::LLVMInstructionValueKind
        || address.opcode() != LLVMOpcode::LLVMGetElementPtr
    {
        return false;
    }
    let descriptor = address.source_element_type();
    let sizes = (0..7).map(|field| context.size_of(descriptor.element(field)));
    descriptor.kind() == LLVMStructTypeKind
        && descriptor.count() == Some(DESCRIPTOR_FIELDS - 1)
        && sizes.eq([8, 8, 4, 1, 1, 1, 1])
        && matches!(address.operands()[..], [_, _, field] if field.integer() == TYPE_FIELD)
}

/// The type of the elements that a variable holds, or that it is the descriptor of. `None` if the
/// variable is not one of Fortran's numbers or logicals.
///
/// flang's debug information gives no array a size, and calls every derived type `integer`. So it
/// is believed only where the LLVM type agrees.
pub fn element_type(context: &Context, variable: Node, stored: Type) -> Option<CType> {
    let declared = variable.operand(VARIABLE_TYPE)?;
    let facts = declared.type_facts()?;
    let is_array = facts.tag == DW_TAG_ARRAY;
    let element = if is_array { declared.operand(TYPE_BASE)? } else { declared };
    let (name, size) = (element.string(TYPE_NAME), element.type_facts()?.size);
    let (name, class, kind) = match &name[..] {
        b"integer" => ("integer", ScalarClass::Signed, size),
        b"real" => ("real", ScalarClass::Float, size),
        b"logical" => ("logical", ScalarClass::Bool, size),
        // C has this name too, but its arrays have a size.
        b"complex" if facts.size == 0 => ("complex", ScalarClass::Complex, size / 2),
        _ => return None,
    };
    let mut innermost = stored;
    while innermost.kind() == LLVMArrayTypeKind {
        innermost = innermost.element(0);
    }
    let is_struct = innermost.kind() == LLVMStructTypeKind;
    let is_descriptor = is_array
        && stored.kind() == LLVMStructTypeKind
        && stored.count() == Some(DESCRIPTOR_FIELDS)
        && stored.element(0).kind() == LLVMPointerTypeKind;
    let agrees = context.size_of(innermost) == size && is_struct == (class == ScalarClass::Complex);
    let is_builtin = element.type_facts()?.tag == DW_TAG_BASE;
    (is_builtin && (is_descriptor || agrees)).then(|| CType::Scalar {
        name: format!("{name}({kind})"),
        class,
        size,
    })
}
