//! Fortran's bindings: `mpif.h`, `use mpi` and `use mpi_f08`.
//!
//! `calls.txt` describes each call once. The sources that programs compile against are made from it,
//! by `build/fortran.rs`, and so is the way from Fortran's arguments to C's, after which the C function's body runs.

mod adapter;
mod descriptor;
mod passing;
mod section;
mod table;

pub use self::adapter::{Caller, SHIM};
pub use self::table::c_name;

#[cfg(test)]
mod tests {
    fn header(name: &str) -> &'static str {
        crate::env::HEADERS.iter().find(|header| header.name == name).unwrap().text
    }

    #[test]
    fn constants_have_the_values_of_c() {
        for line in [":: MPI_ANY_SOURCE = -101\n", ":: MPI_COMM_WORLD = 257\n"] {
            assert!(header("mpif.h").contains(line), "{line}");
        }
        assert!(header("mpi_f08.f90").contains(":: MPI_LONG_LONG_INT = MPI_Datatype(525)\n"));
    }

    #[test]
    fn the_include_file_fits_fixed_form() {
        for line in header("mpif.h").lines() {
            assert!(line.len() <= 72, "{line}");
            assert!(line.starts_with('!') || line.starts_with("      "), "{line}");
        }
    }
}
