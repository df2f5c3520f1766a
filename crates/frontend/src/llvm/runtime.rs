//! Links what a program needs of the runtime, and no more.

use llvm_sys::LLVMLinkage::*;
use rustc_hash::FxHashSet;

use super::handle::{Context, Module};
use super::symbols::Symbols;
use super::{Unit, exceptions, link_unit, parse};
use crate::error::Error;

/// Gives the units that may define some of these symbols, and that it has not given before.
pub type Supply<'a> = &'a mut dyn FnMut(&[String]) -> Result<Vec<Unit>, Error>;

pub fn link(context: &Context, program: &Module, supply: Supply) -> Result<(), Error> {
    let mut own = Symbols::default();
    own.add(program);
    let mut members = supply(&own.undefined)?;
    if members.is_empty() {
        return Ok(());
    }
    let defined = FxHashSet::from_iter(own.defined);
    let runtime = parse(context, &members.remove(0))?;
    loop {
        members.iter().try_for_each(|member| link_unit(context, &runtime, member))?;
        exceptions::rewrite(context, &runtime);
        let mut symbols = Symbols::default();
        symbols.add(&runtime);
        symbols.undefined.retain(|name| !defined.contains(name));
        members = supply(&symbols.undefined)?;
        if members.is_empty() {
            break;
        }
    }
    // The linker copies such a definition only if something refers to it, and prefers the program's.
    for value in runtime.symbols() {
        let exported = matches!(
            value.linkage(),
            LLVMExternalLinkage | LLVMWeakAnyLinkage | LLVMWeakODRLinkage
        );
        if exported && !value.is_declaration() {
            value.set_linkage(LLVMLinkOnceAnyLinkage);
        }
    }
    let invalid = |reason| Error::Invalid { file: "mpisv's runtime".into(), reason };
    context.link(program, runtime).map_err(invalid)
}
