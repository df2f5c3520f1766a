//! A buffer's datatype against the C type that its variable is declared with.

use csp::Kind;
use ir::program::ScalarClass;

use super::predefined::{Basic, Class};
use crate::env::Call;
use crate::env::mpi::buffer::Buffer;
use crate::exec::{Access, Declared, Result};
use crate::value::Pointer;

/// How many runs are compared at both ends, and how many values of the first.
const MOST_CHECKS: u64 = 64;

/// Whether a value of a basic type may stand in a variable of a declared one. Signedness does not
/// count, as in C's own rule on aliasing, and a complex number is two floats.
fn suits(basic: Basic, class: ScalarClass, size: u64) -> bool {
    match (basic.class, class) {
        (Class::Float, ScalarClass::Complex) => size == 2 * basic.bytes(),
        (Class::Complex, ScalarClass::Float) => 2 * size == basic.bytes(),
        (Class::Float, ScalarClass::Float) | (Class::Complex, ScalarClass::Complex) => {
            size == basic.bytes()
        }
        (Class::Float | Class::Complex, _) | (_, ScalarClass::Float | ScalarClass::Complex) => {
            false
        }
        _ => size == basic.bytes(),
    }
}

impl Call<'_, '_> {
    /// What lies at an address, if that is not a value of the basic type.
    fn unsuited(&self, at: Pointer, basic: Basic) -> Option<String> {
        let what = match self.declared(at)? {
            Declared::Padding => "padding".to_owned(),
            Declared::Scalar { name, class, size, offset } => {
                match (suits(basic, class, size), offset.is_multiple_of(basic.bytes())) {
                    (true, true) => return None,
                    (true, false) => format!("parts of `{name}`"),
                    (false, _) => format!("`{name}`"),
                }
            }
        };
        // Beyond its object, the access is the fault.
        self.bounds(at, 1, Access::Read).is_ok().then_some(what)
    }

    pub(in crate::env::mpi) fn check_declared_types(&mut self, buffer: &Buffer) -> Result<()> {
        let runs = (0..MOST_CHECKS).zip(buffer.runs());
        let typed = runs.filter(|(_, run)| !matches!(run.1.class, Class::Byte | Class::Packed));
        let mut values = typed.flat_map(|(index, (start, basic, count))| {
            let first = 0..count.min(if index == 0 { MOST_CHECKS } else { 1 });
            let chosen = first.chain(count.checked_sub(1));
            chosen.map(move |i| (start.plus(i.saturating_mul(basic.bytes()) as i64), basic))
        });
        let found = values.find_map(|(at, basic)| {
            let what = self.unsuited(at, basic)?;
            Some((basic.primitive.name, what, self.object(at).ok()?.birth))
        });
        let Some((datatype, declared, birth)) = found else { return Ok(()) };
        self.report(Kind::TypeMismatch, |this| {
            let action = format!("describes a buffer of {declared} as {datatype}");
            let label = format!("{} holds {declared}", this.name_of(birth));
            this.tell_birth(this.finding(Kind::TypeMismatch, action, label), birth)
                .note("the standard requires the datatype to match the type of the variable")
                .help("use the datatype that matches the variable, or `MPI_BYTE` for raw bytes")
        })
    }
}
