//! What surrounds every MPI function: the check that MPI is running, and the error handler.

use std::fmt::Display;

use csp::Kind;

use super::constants::{COMM_WORLD, ERR_ARG, SUCCESS};
use super::lifecycle;
use crate::env::{Argument, Call, Flow, Function, Shim};
use crate::interpreter::{Result, Stop};
use crate::value::Pointer;

/// What becomes of an invalid argument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Handler {
    /// It is a finding, and ends the run.
    #[default]
    Fatal,
    /// The call returns the error's class.
    Return,
}

/// A function that may be called only between `MPI_Init` and `MPI_Finalize`.
pub const fn function(name: &'static str, body: Function) -> Shim {
    Shim { around: guarded, ..Shim::new(name, body) }
}

pub fn success() -> Result<Flow> {
    Flow::of(SUCCESS)
}

fn guarded(call: &mut Call, body: Function) -> Result<Flow> {
    lifecycle::require_running(call)?;
    let result = body(call);
    match (call.raised, handler(call)) {
        (Some(class), Handler::Return) if result.is_err() => Flow::of(class),
        _ => result,
    }
}

/// That of the object that the call is about, or else of `MPI_COMM_WORLD`.
pub fn handler(call: &Call) -> Handler {
    let world = || call.machine.env.mpi.communicators.get(COMM_WORLD).map(|world| world.handler);
    call.handler.or_else(world).unwrap_or_default()
}

impl Call<'_, '_> {
    /// Raises an MPI error of a class: the call was given `what`, and the standard asks for `rule`.
    pub(super) fn invalid(&mut self, class: i32, what: impl Display, rule: impl Display) -> Stop {
        self.raised = Some(class);
        let deed = format!("passes {what} to `{}`", self.name());
        let finding = self.finding(Kind::InvalidArgument, deed, format!("called with {what}"));
        finding.note(format!("the standard requires {rule}")).into()
    }

    /// An argument that points to where a result goes, or to an array that has elements.
    pub(super) fn address_argument(&mut self, index: usize) -> Result<Pointer> {
        match self.pointer(index)? {
            Pointer::NULL => Err(self.invalid(
                ERR_ARG,
                format!("a null pointer as argument {}", index + 1),
                "a valid address",
            )),
            pointer => Ok(pointer),
        }
    }

    /// Stores a result where an argument points.
    pub(super) fn output(&mut self, index: usize, value: impl Into<Argument>) -> Result<()> {
        let to = self.address_argument(index)?;
        self.write(to, value)
    }

    /// Ends a call with its last result.
    pub(super) fn answer(&mut self, index: usize, value: impl Into<Argument>) -> Result<Flow> {
        self.output(index, value)?;
        success()
    }

    /// Stores results in the array that an argument points to.
    pub(super) fn output_ints(&mut self, index: usize, values: &[i32]) -> Result<()> {
        let start = if values.is_empty() { Pointer::NULL } else { self.address_argument(index)? };
        (0..).zip(values).try_for_each(|(i, value)| self.write(start.plus(4 * i), *value))
    }

    /// The array of `length` integers that an argument points to.
    pub(super) fn ints(&mut self, index: usize, length: usize) -> Result<Vec<i32>> {
        let start = if length == 0 { Pointer::NULL } else { self.address_argument(index)? };
        (0..length as i64).map(|i| self.read_int(start.plus(4 * i))).collect()
    }

    /// The array of `length` handles that an argument points to.
    pub(super) fn handles(&mut self, index: usize, length: usize) -> Result<Vec<Pointer>> {
        let start = if length == 0 { Pointer::NULL } else { self.address_argument(index)? };
        (0..length as i64).map(|i| self.read_pointer(start.plus(8 * i))).collect()
    }

    /// The handle that an argument points to.
    pub(super) fn handle_at(&mut self, index: usize) -> Result<Pointer> {
        let at = self.address_argument(index)?;
        self.read_pointer(at)
    }
}
