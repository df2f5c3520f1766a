//! The languages that a source file may be written in.

use std::fmt;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    C,
    Cxx,
    Fortran,
}

impl Language {
    /// By the file's extension, as gcc decides it.
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()? {
            "c" | "i" => Some(Language::C),
            "C" | "cc" | "cp" | "cpp" | "CPP" | "cxx" | "c++" | "ii" => Some(Language::Cxx),
            other => {
                const FORTRAN: [&str; 9] =
                    ["f", "for", "ftn", "fpp", "f77", "f90", "f95", "f03", "f08"];
                let fortran = FORTRAN.iter().any(|name| other.eq_ignore_ascii_case(name));
                fortran.then_some(Language::Fortran)
            }
        }
    }

    /// By the value of a compiler's `-x`.
    pub(crate) fn named(name: &str) -> Option<Language> {
        match name {
            "c" | "c-header" | "cpp-output" => Some(Language::C),
            "c++" | "c++-header" | "c++-cpp-output" => Some(Language::Cxx),
            "f77" | "f77-cpp-input" | "f95" | "f95-cpp-input" => Some(Language::Fortran),
            _ => None,
        }
    }

    /// The language of a value of `-std=`, such as `gnu++17`.
    pub(crate) fn of_standard(standard: &str) -> Language {
        if standard.contains("++") {
            Language::Cxx
        } else if standard.starts_with('f') || ["gnu", "legacy"].contains(&standard) {
            Language::Fortran
        } else {
            Language::C
        }
    }

    /// The command that stands in for MPI's compiler wrapper.
    pub fn wrapper(self) -> &'static str {
        match self {
            Language::C => "mpisvcc",
            Language::Cxx => "mpisvcxx",
            Language::Fortran => "mpisvfort",
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Language::C => "C",
            Language::Cxx => "C++",
            Language::Fortran => "Fortran",
        })
    }
}
