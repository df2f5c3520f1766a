//! The sizes of LLVM's types on x86-64, and the scalars that their values split into.

use std::cell::RefCell;
use std::rc::Rc;

use llvm_ir::types::{FPType, NamedStructDef, Types};
use llvm_ir::{Type, TypeRef};
use rustc_hash::FxHashMap;

use super::Lowered;
use super::words::split_width;
use crate::llvm::MAX_SCALARS;
use ir::code::{Layout, Ty};

pub struct Struct {
    pub fields: Vec<(u64, TypeRef)>,
    layout: Layout,
}

pub struct Layouts<'a> {
    pub types: &'a Types,
    named: RefCell<FxHashMap<String, Rc<Struct>>>,
}

impl<'a> Layouts<'a> {
    pub fn new(types: &'a Types) -> Self {
        Layouts { types, named: RefCell::default() }
    }

    pub fn of(&self, ty: &Type) -> Lowered<Layout> {
        let natural = |bits: u64, most: u64| {
            let bytes = bits.div_ceil(8).max(1);
            let align = bytes.next_power_of_two().min(most);
            Layout { size: bytes.next_multiple_of(align), align: align as u32 }
        };
        Ok(match ty {
            Type::ArrayType { element_type, num_elements } => {
                let element = self.of(element_type)?;
                Layout { size: element.size.saturating_mul(*num_elements as u64), ..element }
            }
            Type::VectorType { element_type, num_elements, scalable: false } => {
                natural(bits(element_type)? * *num_elements as u64, 1 << 31)
            }
            Type::StructType { .. } | Type::NamedStructType { .. } => self.structure(ty)?.layout,
            _ => natural(bits(ty)?, 16),
        })
    }

    pub fn structure(&self, ty: &Type) -> Lowered<Rc<Struct>> {
        match ty {
            Type::StructType { element_types, is_packed } => {
                let mut whole = Layout { size: 0, align: 1 };
                let mut fields = Vec::new();
                let round = |size: u64, align: u32| {
                    size.checked_next_multiple_of(align.into()).unwrap_or(size)
                };
                for field in element_types {
                    let layout = self.of(field)?;
                    let align = if *is_packed { 1 } else { layout.align };
                    let offset = round(whole.size, align);
                    fields.push((offset, field.clone()));
                    whole = Layout {
                        size: offset.saturating_add(layout.size),
                        align: whole.align.max(align),
                    };
                }
                whole.size = round(whole.size, whole.align);
                Ok(Rc::new(Struct { fields, layout: whole }))
            }
            Type::NamedStructType { name } => {
                if let Some(known) = self.named.borrow().get(name) {
                    return Ok(known.clone());
                }
                let Some(NamedStructDef::Defined(definition)) = self.types.named_struct_def(name)
                else {
                    return Err(unsupported(ty));
                };
                let structure = self.structure(definition)?;
                self.named.borrow_mut().insert(name.clone(), structure.clone());
                Ok(structure)
            }
            _ => Err(unsupported(ty)),
        }
    }

    /// The offset and type of one element of a struct, an array or a vector.
    pub fn element(&self, ty: &Type, index: usize) -> Lowered<(u64, TypeRef)> {
        match ty {
            Type::ArrayType { element_type, .. } | Type::VectorType { element_type, .. } => {
                Ok((self.of(element_type)?.size.saturating_mul(index as u64), element_type.clone()))
            }
            _ => self.structure(ty)?.fields.get(index).cloned().ok_or_else(|| unsupported(ty)),
        }
    }

    /// The scalars of a value, each with its offset in memory.
    pub fn scalars(&self, ty: &Type) -> Lowered<Vec<(u64, Ty)>> {
        let mut scalars = Vec::new();
        self.flatten(ty, 0, &mut scalars)?;
        Ok(scalars)
    }

    fn flatten(&self, ty: &Type, offset: u64, into: &mut Vec<(u64, Ty)>) -> Lowered<()> {
        if let Some(bits) = split_width(ty).filter(|&bits| bits as usize <= MAX_SCALARS) {
            let word =
                |start: u32| (offset + u64::from(start / 8), Ty::Int((bits - start).min(64) as u8));
            into.extend((0..bits).step_by(64).map(word));
            return Ok(());
        }
        let count = match ty {
            Type::VoidType => 0,
            Type::VectorType { element_type, .. } if split_width(element_type).is_some() => {
                return Err(unsupported(element_type));
            }
            Type::ArrayType { num_elements, .. }
            | Type::VectorType { num_elements, scalable: false, .. } => *num_elements,
            Type::StructType { .. } | Type::NamedStructType { .. } => {
                self.structure(ty)?.fields.len()
            }
            _ => {
                into.push((offset, scalar(ty)?));
                return Ok(());
            }
        };
        if count.saturating_add(into.len()) > MAX_SCALARS {
            return Err("a very large aggregate value".into());
        }
        (0..count).try_for_each(|index| {
            let (inner, element) = self.element(ty, index)?;
            self.flatten(&element, offset.saturating_add(inner), into)
        })
    }
}

fn bits(ty: &Type) -> Lowered<u64> {
    match ty {
        Type::IntegerType { bits } => Ok((*bits).into()),
        Type::FPType(FPType::Half | FPType::BFloat) => Ok(16),
        Type::FPType(FPType::FP128 | FPType::PPC_FP128) => Ok(128),
        _ => Ok(scalar(ty)?.bits().into()),
    }
}

fn scalar(ty: &Type) -> Lowered<Ty> {
    match ty {
        Type::IntegerType { bits: bits @ ..=128 } => Ok(Ty::Int(*bits as u8)),
        Type::PointerType { addr_space: 0 } => Ok(Ty::Ptr),
        Type::FPType(FPType::Single) => Ok(Ty::F32),
        Type::FPType(FPType::Double) => Ok(Ty::F64),
        Type::FPType(FPType::X86_FP80) => Ok(Ty::F80),
        _ => Err(unsupported(ty)),
    }
}

fn unsupported(ty: &Type) -> String {
    match ty {
        Type::IntegerType { bits } => format!("an integer of {bits} bits"),
        Type::PointerType { .. } => "a pointer into another address space".into(),
        Type::FPType(FPType::Half | FPType::BFloat) => "a 16-bit floating-point value".into(),
        Type::FPType(_) => "a `__float128` value".into(),
        _ => format!("a value of type `{ty}`"),
    }
}
