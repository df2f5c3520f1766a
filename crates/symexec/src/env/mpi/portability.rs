//! Uses of MPI that work under some libraries and fail under others.
//!
//! The run goes on as it would under a library that accepts them. The failures that name MPICH or
//! Open MPI were seen under MPICH 4 and Open MPI 5.

use std::fmt::Display;
use std::sync::Arc;

use csp::{Finding, Kind, Site};

use super::constants::{
    MAX_ERROR_STRING, MAX_INFO_KEY, MAX_LIBRARY_VERSION_STRING, MAX_OBJECT_NAME, MAX_PROCESSOR_NAME,
};
use super::datatypes::datatype::Datatype;
use crate::env::Call;
use crate::exec::{Access, Result};
use crate::value::{Pointer, fingerprint};

/// The greatest tag that the standard promises.
const PORTABLE_TAG: i32 = 32767;

/// MPICH has 2,048 contexts, and takes some for itself. Each window takes one too.
const PORTABLE_COMMUNICATORS: usize = 2000;

/// A count of references that reaches this stays there, so that a loop's states can repeat.
const MANY_REFERENCES: u8 = 16;

#[derive(Clone, Debug, Default)]
pub struct State {
    /// Whether the rank has read `MPI_TAG_UB`, and so may choose its tags by it.
    pub knows_tag_bound: bool,
    /// How often calls have returned each predefined group or error handler, less the frees.
    references: Vec<(Pointer, u8)>,
    /// The most communicators that were live at once, if too many, and the first call that had too
    /// many.
    crowd: Option<(usize, Arc<Site>)>,
}

fingerprint! { struct State { knows_tag_bound, references, crowd } }

/// The constant that says how much room a function needs for the string that it returns.
fn string_room(function: &str) -> Option<(&'static str, i32)> {
    Some(match function {
        "MPI_Error_string" => ("MPI_MAX_ERROR_STRING", MAX_ERROR_STRING),
        "MPI_Get_library_version" => ("MPI_MAX_LIBRARY_VERSION_STRING", MAX_LIBRARY_VERSION_STRING),
        "MPI_Get_processor_name" => ("MPI_MAX_PROCESSOR_NAME", MAX_PROCESSOR_NAME),
        "MPI_Info_get_nthkey" => ("MPI_MAX_INFO_KEY", MAX_INFO_KEY),
        "MPI_Comm_get_name" | "MPI_Type_get_name" | "MPI_Win_get_name" => {
            ("MPI_MAX_OBJECT_NAME", MAX_OBJECT_NAME)
        }
        _ => return None,
    })
}

impl Call<'_, '_> {
    /// Warns that the rank does `action`. `failure` says where that fails.
    pub(super) fn non_portable(
        &mut self,
        action: impl Display,
        failure: &str,
        help: &str,
    ) -> Result<()> {
        self.report(Kind::NonPortable, |this| {
            this.finding(Kind::NonPortable, action, "called here").note(failure).help(help)
        })
    }

    /// Warns that the call was given `what`.
    pub(super) fn non_portable_argument(
        &mut self,
        what: impl Display,
        failure: &str,
        help: &str,
    ) -> Result<()> {
        self.non_portable(format!("passes {what} to `{}`", self.name()), failure, help)
    }

    pub(super) fn check_tag_range(&mut self, tag: i32) -> Result<()> {
        if tag <= PORTABLE_TAG || self.mpi().portability.knows_tag_bound {
            return Ok(());
        }
        self.non_portable_argument(
            format!("the tag {tag}"),
            "the standard promises tags only up to 32767, and Intel MPI and Cray MPICH refuse large ones",
            "use smaller tags, or keep them within the attribute `MPI_TAG_UB` of `MPI_COMM_WORLD`",
        )
    }

    /// Warns of a null argument that Open MPI refuses even where it has no elements.
    pub(super) fn expect_address(&mut self, index: usize) -> Result<()> {
        if self.value(index).as_plain() != Some(0) {
            return Ok(());
        }
        self.non_portable_argument(
            format!("a null pointer as argument {}", index + 1),
            "Open MPI aborts even if there is nothing to read or write there",
            "pass a valid address, or skip the call",
        )
    }

    /// The datatype behind a handle, for a call in which only some `library` wants it committed.
    pub(super) fn expect_committed(
        &mut self,
        handle: Pointer,
        library: &str,
    ) -> Result<Arc<Datatype>> {
        let datatype = self.any_datatype(handle)?;
        if !datatype.committed {
            let (failure, help) = (format!("{library} aborts"), "call `MPI_Type_commit` first");
            self.non_portable_argument("an uncommitted datatype", &failure, help)?;
        }
        Ok(datatype)
    }

    /// Checks that a returned string has the room that the standard requires for it.
    pub(super) fn check_string_room(&mut self, start: Pointer) -> Result<()> {
        let Some((constant, room)) = string_room(super::base_name(self.name())) else {
            return Ok(());
        };
        if self.bounds(start, room as u64, Access::Write).is_ok() {
            return Ok(());
        }
        // MPICH's own texts run to hundreds of characters. Names depend on the system or the user.
        let (kind, note) = match constant {
            "MPI_MAX_ERROR_STRING" | "MPI_MAX_LIBRARY_VERSION_STRING" => {
                (Kind::OutOfBounds, "MPICH writes texts of several hundred characters")
            }
            _ => (Kind::NonPortable, "a longer name overflows the buffer"),
        };
        let action = format!("gives `{}` less room than `{constant}`", self.name());
        self.report(kind, |this| {
            this.finding(kind, action, "the result is stored here")
                .note(format!("the standard requires that much room, and {note}"))
                .help(format!("declare the buffer as `char text[{constant}]`"))
        })
    }

    /// Notes that the call returns a predefined handle, which the program may then free once.
    pub(super) fn lend_predefined(&mut self, handle: Pointer) {
        let references = &mut self.mpi_mut().portability.references;
        match references.binary_search_by_key(&handle, |entry| entry.0) {
            Ok(index) => references[index].1 = MANY_REFERENCES.min(references[index].1 + 1),
            Err(index) => references.insert(index, (handle, 1)),
        }
    }

    /// Warns unless some call has returned this predefined handle of a `noun`.
    pub(super) fn free_predefined(&mut self, handle: Pointer, noun: &str) -> Result<()> {
        let references = &mut self.mpi_mut().portability.references;
        let Ok(index) = references.binary_search_by_key(&handle, |entry| entry.0) else {
            return self.non_portable(
                format!("frees a predefined {noun} that no call has returned"),
                "the standard forbids freeing a predefined object, and Open MPI crashes",
                "free only the handles that MPI calls have returned",
            );
        };
        match references[index].1 {
            MANY_REFERENCES => {}
            1 => _ = references.remove(index),
            _ => references[index].1 -= 1,
        }
        Ok(())
    }
}

/// Remembers the number of live communicators and windows, if that is too many.
pub fn count_communicators(call: &mut Call) {
    let state = call.mpi();
    let live = state.communicators.len().saturating_sub(2) + state.windows.len();
    if live > state.portability.crowd.as_ref().map_or(PORTABLE_COMMUNICATORS, |crowd| crowd.0) {
        let site = call.site();
        call.mpi_mut().portability.crowd.get_or_insert((live, site)).0 = live;
    }
}

/// Waits for `MPI_Finalize`, since only then is the greatest count known.
pub fn report_communicators(call: &mut Call) -> Result<()> {
    let Some((live, site)) = call.mpi().portability.crowd.clone() else { return Ok(()) };
    call.report(Kind::NonPortable, |this| {
        let rank = this.rank();
        let text = format!("rank {rank} has {live} communicators and windows at once");
        Finding::non_fatal(Kind::NonPortable, text)
            .at(rank, &site.location, format!("their number passes {PORTABLE_COMMUNICATORS} here"))
            .note("MPICH runs out of contexts after 2046")
            .help("free each communicator when it is no longer needed, or use one again")
    })
}
