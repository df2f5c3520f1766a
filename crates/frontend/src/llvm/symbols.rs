//! What units offer to a linker and need from it.

use llvm_sys::LLVMLinkage::*;

use super::handle::{Context, Module};
use super::{Unit, parse};
use crate::error::Error;

#[derive(Default)]
pub struct Symbols {
    pub defined: Vec<String>,
    /// Those that some unit only declares. Weak references select no member of an archive, and are
    /// left out.
    pub undefined: Vec<String>,
}

impl Symbols {
    pub(super) fn add(&mut self, module: &Module) {
        for value in module.symbols() {
            match value.linkage() {
                LLVMInternalLinkage
                | LLVMPrivateLinkage
                | LLVMExternalWeakLinkage
                | LLVMAppendingLinkage => {}
                // An inline definition, which is all that we need to run it.
                LLVMAvailableExternallyLinkage => {}
                _ if value.is_declaration() => self.undefined.push(value.name()),
                _ => self.defined.push(value.name()),
            }
        }
    }
}

pub fn symbols(units: &[Unit]) -> Result<Symbols, Error> {
    let mut symbols = Symbols::default();
    for unit in units {
        let context = Context::new();
        symbols.add(&parse(&context, unit)?);
    }
    Ok(symbols)
}

/// Lets earlier definitions override those of a module, as they do those of a shared library.
pub(super) fn weaken(module: &Module) {
    for value in module.symbols() {
        if value.linkage() == LLVMExternalLinkage && !value.is_declaration() {
            value.set_linkage(LLVMWeakAnyLinkage);
        }
    }
}

/// Bitcode to make an object file of, with `assembly` added.
pub fn for_native_code(unit: &Unit, assembly: &str) -> Result<Vec<u8>, Error> {
    let context = Context::new();
    let module = parse(&context, unit)?;
    // An optimising build would inline these, and need no other definition.
    for function in module.functions() {
        if function.linkage() == LLVMAvailableExternallyLinkage {
            function.set_linkage(LLVMInternalLinkage);
        }
    }
    module.strip_debug_info();
    module.append_assembly(assembly);
    Ok(module.bitcode())
}
