//! What a program can ask about datatypes and addresses.

use std::sync::Arc;

use ir::code::{BinaryOp, Ty};

use super::datatype::Datatype;
use super::predefined::{self, Class};
use crate::env::mpi::constants::{
    COMBINER_NAMED, ERR_ARG, ERR_TYPE, TYPECLASS_COMPLEX, TYPECLASS_INTEGER, TYPECLASS_REAL,
};
use crate::env::mpi::error::{function, success};
use crate::env::mpi::handle::is_predefined;
use crate::env::{Argument, Call, Flow, Shim};
use crate::exec::Result;
use crate::value::Pointer;

const ADDRESS: Ty = Ty::Int(64);

pub const SHIMS: &[Shim] = &[
    function("MPI_Type_size", |call| {
        let size = subject(call)?.size;
        call.answer_count(1, size)
    }),
    function("MPI_Type_get_extent", |call| measure(call, |t| [t.lower_bound, t.extent])),
    function("MPI_Type_get_true_extent", |call| {
        measure(call, |t| [t.data.start, t.data.end - t.data.start])
    }),
    function("MPI_Type_extent", |call| measure(call, |t| [t.extent])),
    function("MPI_Type_lb", |call| measure(call, |t| [t.lower_bound])),
    function("MPI_Type_ub", |call| measure(call, |t| [t.lower_bound + t.extent])),
    function("MPI_Type_get_envelope", envelope),
    function("MPI_Type_get_contents", contents),
    function("MPI_Type_match_size", match_size),
    function("MPI_Get_address", address),
    function("MPI_Address", address),
    Shim::new("MPI_Aint_add", |call| arithmetic(call, BinaryOp::Add)),
    Shim::new("MPI_Aint_diff", |call| arithmetic(call, BinaryOp::Sub)),
];

fn subject(call: &mut Call) -> Result<Arc<Datatype>> {
    let handle = call.pointer(0)?;
    call.any_datatype(handle)
}

fn measure<const N: usize>(call: &mut Call, results: fn(&Datatype) -> [i64; N]) -> Result<Flow> {
    for (index, result) in (1..).zip(results(&*subject(call)?)) {
        call.output(index, result)?;
    }
    success()
}

fn envelope(call: &mut Call) -> Result<Flow> {
    let results = subject(call)?.recipe.as_ref().map_or([0, 0, 0, COMBINER_NAMED], |recipe| {
        let lengths = [recipe.integers.len(), recipe.addresses.len(), recipe.datatypes.len()];
        let [integers, addresses, datatypes] = lengths.map(|length| length as i32);
        [integers, addresses, datatypes, recipe.combiner]
    });
    (1..).zip(results).try_for_each(|(index, result)| call.output(index, result))?;
    success()
}

fn contents(call: &mut Call) -> Result<Flow> {
    let Some(recipe) = subject(call)?.recipe.clone() else {
        return Err(call.invalid(ERR_TYPE, "a predefined datatype", "a derived datatype"));
    };
    let lengths = [recipe.integers.len(), recipe.addresses.len(), recipe.datatypes.len()];
    (1..).zip(lengths).try_for_each(|(index, length)| call.require_room(index, length))?;
    call.output_all(4, recipe.integers.iter().map(|integer| *integer as i32))?;
    call.output_all(5, recipe.addresses.iter().copied())?;
    let site = call.site();
    let table = &mut call.mpi_mut().datatypes;
    let handle = |(handle, datatype): &(Pointer, Arc<Datatype>)| match is_predefined(*handle) {
        true => *handle,
        false => table.insert(Datatype::clone(datatype), site.clone()),
    };
    let handles: Vec<Pointer> = recipe.datatypes.iter().map(handle).collect();
    call.output_all(6, handles)?;
    success()
}

fn match_size(call: &mut Call) -> Result<Flow> {
    let (class, size) = (call.int(0)?, call.int(1)?);
    let wanted = match class {
        TYPECLASS_REAL => Some(Class::Float),
        TYPECLASS_INTEGER => Some(Class::Signed),
        TYPECLASS_COMPLEX => Some(Class::Complex),
        _ => None,
    };
    let Some(handle) = wanted.and_then(|class| predefined::find(class, size as u64)) else {
        let what = format!("the class {class} and the size {size}");
        return Err(call.invalid(ERR_ARG, what, "the class and the size of a predefined datatype"));
    };
    call.answer(2, handle)
}

fn address(call: &mut Call) -> Result<Flow> {
    let location = call.pointer(0)?;
    call.expose(location);
    call.answer(1, location.0)
}

fn arithmetic(call: &mut Call, op: BinaryOp) -> Result<Flow> {
    let (a, b) = (call.value(0), call.value(1));
    let result = call.terms().compute(op, ADDRESS, a, b);
    Flow::of(Argument::new(ADDRESS, result.value()))
}
