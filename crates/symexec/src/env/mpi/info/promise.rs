//! The hints by which a program promises not to use something.

use super::Info;
use crate::env::Call;
use crate::exec::Result;
use crate::value::fingerprint;

/// Those that a communicator or a window has been given.
#[derive(Clone, Copy, Debug, Default)]
pub struct Promises {
    pub no_any_source: bool,
    pub no_any_tag: bool,
    pub no_locks: bool,
    pub same_size: bool,
    pub same_disp_unit: bool,
}

fingerprint! { struct Promises { no_any_source, no_any_tag, no_locks, same_size, same_disp_unit } }

impl Promises {
    /// A key that `hints` lacks keeps its value.
    pub fn with(self, hints: &Info) -> Self {
        let read = |key: &str, old| hints.get(key.as_bytes()).map_or(old, |value| value == b"true");
        Self {
            no_any_source: read("mpi_assert_no_any_source", self.no_any_source),
            no_any_tag: read("mpi_assert_no_any_tag", self.no_any_tag),
            no_locks: read("no_locks", self.no_locks),
            same_size: read("same_size", self.same_size),
            same_disp_unit: read("same_disp_unit", self.same_disp_unit),
        }
    }

    pub fn of(hints: &Info) -> Self {
        Self::default().with(hints)
    }
}

impl Call<'_, '_> {
    /// Warns that the call does what the hint `key` has ruled out.
    pub(in crate::env::mpi) fn break_promise(&mut self, key: &str) -> Result<()> {
        let failure = match key {
            "no_locks" => "the hint promises that nobody locks the window, and Open MPI aborts",
            _ => "the standard lets a library rely on the hint",
        };
        let action = format!("goes against the hint `{key}` in `{}`", self.name());
        self.non_portable(action, failure, "leave the hint out, or set it to `false`")
    }
}
