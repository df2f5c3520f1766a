//! Turns the flags of a Fortran compiler, in gfortran's or Intel's spelling too, into flang's.

use std::ffi::OsString;
use std::path::Path;

use crate::error::Error;

/// The flags that only a Fortran compiler has, and flang's for each.
const SPELLINGS: [(&str, &str); 21] = [
    ("-cpp", "-cpp"),
    ("-fpp", "-cpp"),
    ("-nocpp", "-nocpp"),
    ("-ffree-form", "-ffree-form"),
    ("-free", "-ffree-form"),
    ("-ffixed-form", "-ffixed-form"),
    ("-fixed", "-ffixed-form"),
    ("-Mfree", "-ffree-form"),
    ("-fdefault-real-8", "-fdefault-real-8"),
    ("-fdefault-double-8", "-fdefault-double-8"),
    ("-r8", "-fdefault-real-8 -fdefault-double-8"),
    ("-fimplicit-none", "-fimplicit-none"),
    ("-fbackslash", "-fbackslash"),
    ("-fno-automatic", "-fno-automatic"),
    ("-fstack-arrays", "-fstack-arrays"),
    ("-fxor-operator", "-fxor-operator"),
    ("-flogical-abbreviations", "-flogical-abbreviations"),
    ("-fconvert=big-endian", "-fconvert=big-endian"),
    ("-fconvert=swap", "-fconvert=swap"),
    ("-extend-source", "-ffixed-line-length=132"),
    ("-qopenmp", "-fopenmp"),
];

/// MPI's bindings would not fit a program that is compiled with one of these.
const REFUSED: [&str; 3] = ["-fdefault-integer-8", "-i8", "-fno-underscoring"];

/// Whether a flag means something to flang and nothing to clang.
pub fn is_fortran_flag(flag: &str) -> bool {
    SPELLINGS.iter().any(|(name, _)| *name == flag)
        || REFUSED.contains(&flag)
        || flag.starts_with("-ffixed-line-length")
        || flag.starts_with("-J")
}

/// Picks from the flags for all languages. Directories become absolute.
pub fn translate(flags: &[OsString]) -> Result<Vec<OsString>, Error> {
    let mut translated = Vec::new();
    for (name, value) in pairs(flags) {
        match (&*name, value) {
            ("-D" | "-U", Some(value)) => translated.extend([name.into(), value]),
            ("-I" | "-isystem" | "-J", Some(value)) => {
                let directory = std::path::absolute(&value).map_or(value, Into::into);
                translated.extend([if name == "-J" { "-J" } else { "-I" }.into(), directory]);
            }
            ("-fopenmp" | "-P" | "-v", _) => translated.push(name.into()),
            _ if name.starts_with("-fopenmp=") => translated.push("-fopenmp".into()),
            _ if REFUSED.contains(&&*name) => {
                return Err(Error::Usage(format!("MPI's Fortran bindings do not fit `{name}`")));
            }
            _ => {
                let length = name.strip_prefix("-ffixed-line-length").and_then(|it| it.get(1..));
                translated.extend(length.map(|it| format!("-ffixed-line-length={it}").into()));
                let spelled = SPELLINGS.iter().filter(|(own, _)| *own == name);
                translated.extend(spelled.flat_map(|(_, flags)| flags.split(' ')).map(Into::into));
            }
        }
    }
    Ok(translated)
}

/// The directories that are searched for included files and modules.
pub fn directories(flags: &[OsString]) -> impl Iterator<Item = OsString> {
    pairs(flags).filter(|(name, _)| ["-I", "-isystem"].contains(&&**name)).filter_map(|it| it.1)
}

/// Each flag with its value, if it is one whose value matters here.
fn pairs(flags: &[OsString]) -> impl Iterator<Item = (String, Option<OsString>)> {
    use std::os::unix::ffi::OsStrExt;
    let mut flags = flags.iter();
    std::iter::from_fn(move || {
        let flag = flags.next()?;
        let text = flag.to_string_lossy();
        let names = ["-D", "-U", "-I", "-J", "-isystem"];
        let Some(name) = names.into_iter().find(|name| text.starts_with(name)) else {
            return Some((text.into_owned(), None));
        };
        let value = match &flag.as_bytes()[name.len()..] {
            [] => flags.next().cloned(),
            joined => Some(std::ffi::OsStr::from_bytes(joined).to_owned()),
        };
        Some((name.to_owned(), value))
    })
}

/// What flang needs to be told of a file whose extension it does not know.
pub fn language_of(path: &Path) -> &'static [&'static str] {
    match path.extension().and_then(|extension| extension.to_str()).unwrap_or_default() {
        "f" | "F" | "for" | "FOR" | "fpp" | "FPP" | "f90" | "F90" | "f95" | "F95" => &[],
        "ftn" | "f77" => &["-ffixed-form", "-xf95"],
        "FTN" | "F77" => &["-ffixed-form", "-cpp", "-xf95-cpp-input"],
        "F03" | "F08" => &["-cpp", "-xf95-cpp-input"],
        _ => &["-xf95"],
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn translated(line: &str) -> Result<String, Error> {
        let flags: Vec<_> = line.split(' ').map(OsString::from).collect();
        Ok(translate(&flags)?.join(" ".as_ref()).into_string().unwrap())
    }

    #[test]
    fn other_compilers_flags_get_flangs_spelling() {
        let given = "-DA=1 -U B -isystem /x -std=c99 -r8 -ffixed-line-length-none -fno-common";
        let wanted =
            "-D A=1 -U B -I /x -fdefault-real-8 -fdefault-double-8 -ffixed-line-length=none";
        assert_eq!(translated(given).unwrap(), wanted);
        assert!(translated("-i8").is_err());
    }
}
