//! What a unit offers to the linker, and what it needs from it.

use llvm_sys::LLVMLinkage::*;

use super::handle::Context;
use super::{Unit, parse};
use crate::Error;

#[derive(Default)]
pub struct Symbols {
    pub defined: Vec<String>,
    /// Without weak references, which select no member of an archive.
    pub undefined: Vec<String>,
}

pub fn symbols(unit: &Unit) -> Result<Symbols, Error> {
    let context = Context::new();
    let module = parse(&context, unit)?;
    let mut symbols = Symbols::default();
    for value in [module.functions(), module.globals(), module.aliases()].concat() {
        let name = value.name().trim_start_matches('\u{1}').to_owned();
        match value.linkage() {
            _ if name.starts_with("llvm.") => {}
            LLVMInternalLinkage | LLVMPrivateLinkage | LLVMExternalWeakLinkage => {}
            // An inline definition, which is all that we need to run it.
            LLVMAvailableExternallyLinkage => {}
            _ if value.is_declaration() => symbols.undefined.push(name),
            _ => symbols.defined.push(name),
        }
    }
    Ok(symbols)
}
