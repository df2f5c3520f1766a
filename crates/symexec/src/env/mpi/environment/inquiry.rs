//! The small questions about the library and the machine, and handles as Fortran's integers.

use crate::env::mpi::constants::{COMM_NULL, SUBVERSION, VERSION};
use crate::env::mpi::error::{anytime, function, success};
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;
use crate::value::Pointer;

pub const SHIMS: &[Shim] = &[
    anytime("MPI_Get_version", |call| {
        call.note_assumption(&format!("the library implements MPI {VERSION}.{SUBVERSION}"));
        call.output(0, VERSION)?;
        call.answer(1, SUBVERSION)
    }),
    anytime("MPI_Get_library_version", |call| call.answer_text(0, b"mpisv")),
    function("MPI_Get_processor_name", |call| {
        let to = call.address_argument(0)?;
        let length = call.write_host_name(to)?;
        call.answer(1, crate::env::Argument::new(ir::code::Ty::Int(32), length))
    }),
    function("MPI_Comm_get_parent", |call| {
        call.note_assumption("the job was not spawned by another");
        call.answer(0, COMM_NULL)
    }),
    anytime("MPI_Pcontrol", |_| success()),
    Shim::new("MPI_Comm_c2f", to_fortran),
    Shim::new("MPI_Comm_f2c", from_fortran),
    Shim::new("MPI_Errhandler_c2f", to_fortran),
    Shim::new("MPI_Errhandler_f2c", from_fortran),
    Shim::new("MPI_Group_c2f", to_fortran),
    Shim::new("MPI_Group_f2c", from_fortran),
    Shim::new("MPI_Info_c2f", to_fortran),
    Shim::new("MPI_Info_f2c", from_fortran),
    Shim::new("MPI_Message_c2f", to_fortran),
    Shim::new("MPI_Message_f2c", from_fortran),
    Shim::new("MPI_Op_c2f", to_fortran),
    Shim::new("MPI_Op_f2c", from_fortran),
    Shim::new("MPI_Request_c2f", to_fortran),
    Shim::new("MPI_Request_f2c", from_fortran),
    Shim::new("MPI_Type_c2f", to_fortran),
    Shim::new("MPI_Type_f2c", from_fortran),
    Shim::new("MPI_Win_c2f", to_fortran),
    Shim::new("MPI_Win_f2c", from_fortran),
];

fn to_fortran(call: &mut Call) -> Result<Flow> {
    Flow::of(call.pointer(0)?.0 as i32)
}

fn from_fortran(call: &mut Call) -> Result<Flow> {
    Flow::of(Pointer((call.int(0)? as u32).into()))
}
