//! The arguments that a format names. One that the caller left out is uninitialized.

use ir::code::Ty;

use crate::env::{Argument, Call};
use crate::exec::{Access, Result};
use crate::value::Pointer;

/// glibc's `NL_ARGMAX`.
const MOST_ARGUMENTS: usize = 4096;

/// Where they are, given the index of the argument after the format.
#[derive(Clone, Copy)]
pub enum Variadic {
    /// That argument is the first of them.
    Direct,
    /// That argument is a `va_list`.
    List,
}

impl Variadic {
    /// Reads the arguments up to the last that is `wanted`, each with its index and type.
    pub fn fetch(
        self,
        call: &mut Call,
        first: usize,
        wanted: impl IntoIterator<Item = (usize, Ty)>,
    ) -> Result<Vec<Argument>> {
        let mut types = Vec::new();
        for (index, ty) in wanted {
            if index >= MOST_ARGUMENTS {
                let limit = format!("the limit of {MOST_ARGUMENTS}");
                return Err(call.unknown(format!("a format names more arguments than {limit}")));
            }
            types.resize(types.len().max(index + 1), Ty::Int(32));
            types[index] = ty;
        }
        match self {
            Variadic::Direct => Ok(direct(call, first, &types)),
            Variadic::List if types.is_empty() => Ok(Vec::new()),
            Variadic::List => listed(call, first, &types),
        }
    }
}

fn missing(call: &Call, ty: Ty) -> Argument {
    Argument { high: call.undefined(), ..Argument::new(ty, call.undefined()) }
}

/// Integers, `double`s and `long double`s travel apart, so a wrong type takes the next of its kind.
fn direct(call: &mut Call, first: usize, types: &[Ty]) -> Vec<Argument> {
    let class = |ty: Ty| usize::from(ty.is_float()) + usize::from(ty == Ty::F80);
    let given = call.arguments.get(first..).unwrap_or_default();
    let mut queues = [0, 1, 2].map(|own| {
        given.iter().filter(move |given| class(given.ty) == own && given.by_value.is_none())
    });
    let next = |&ty: &Ty| {
        let Some(given) = queues[class(ty)].next() else { return missing(call, ty) };
        if given.ty == Ty::Ptr && ty != Ty::Ptr {
            call.expose(Pointer(given.value.bits));
        }
        Argument { ty, ..*given }
    };
    types.iter().map(next).collect()
}

/// `va_start` leaves every argument in the list's stack area.
fn listed(call: &mut Call, index: usize, types: &[Ty]) -> Result<Vec<Argument>> {
    let cursor = call.pointer(index)?.plus(8);
    let mut at = call.read_pointer(cursor)?;
    call.bounds(at.base(), 0, Access::Read)?;
    let mut arguments = Vec::new();
    for &ty in types {
        let size = if ty.is_wide() { 16 } else { 8 };
        at = at.plus((-at.offset()).rem_euclid(size));
        arguments.push(if call.bounds(at, size as u64, Access::Read).is_err() {
            missing(call, ty)
        } else if ty.is_wide() {
            let (low, high) = (call.load(at, Ty::Int(64))?, call.load(at.plus(8), Ty::Int(16))?);
            Argument { high, ..Argument::new(ty, low) }
        } else {
            Argument::new(ty, call.load(at, ty)?)
        });
        at = at.plus(size);
    }
    call.write(cursor, at)?;
    Ok(arguments)
}
