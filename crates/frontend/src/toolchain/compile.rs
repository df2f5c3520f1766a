//! Makes a unit of one source file or of IR.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::Error;
use crate::language::Language;
use crate::llvm::Unit;
use crate::source;
use crate::toolchain::cache::{Dependencies, Entry};
use crate::toolchain::clang::{Clang, Output};

/// Asks clang for bitcode on its standard output.
pub const EMIT_BITCODE: [&str; 4] = ["-c", "-emit-llvm", "-o", "-"];

/// Runs clang on C or C++, with `action` after the usual flags. UTF-16 is converted on the way.
pub fn run_on_source(
    clang: &Clang,
    language: Language,
    path: &Path,
    bytes: &[u8],
    action: &[OsString],
) -> Result<Output, Error> {
    let as_language = if language == Language::Cxx { "-xc++" } else { "-xc" };
    let mut remaps = Vec::new();
    let mut converted = vec![path.to_owned()];
    let utf16 = source::from_utf16(bytes);
    if utf16.as_ref().map_or(bytes, |text| text.as_bytes()).contains(&0) {
        return Err(Error::invalid(path, format!("this is a binary file, not {language} source")));
    }
    if let Some(text) = utf16 {
        remaps.extend(remap(clang, path, &text)?);
    }
    // Clang would take these names for options.
    let misleading = matches!(path.as_os_str().as_encoded_bytes().first(), Some(b'-' | b'@'));
    let operand = if misleading { Path::new(".").join(path) } else { path.to_owned() };
    loop {
        let mut command = clang.command_for(language)?;
        let output =
            clang.run(command.args(action).args(&remaps).arg(as_language).arg(&operand))?;
        if output.success {
            return Ok(output);
        }
        let header = utf16_header(&output.stderr).filter(|header| !converted.contains(header));
        let text =
            header.as_ref().and_then(|header| source::from_utf16(&source::read(header).ok()?));
        let (Some(header), Some(text)) = (header, text) else {
            return Err(failure(path, &output.stderr));
        };
        remaps.extend(remap(clang, &header, &text)?);
        converted.push(header);
    }
}

/// The flags that make clang see `text` in a file.
fn remap(clang: &Clang, path: &Path, text: &str) -> Result<[OsString; 4], Error> {
    let mut pair = OsString::from(path);
    pair.extend([";".into(), clang.temporary("c", text.as_bytes())?.into_os_string()]);
    Ok(["-Xclang".into(), "-remap-file".into(), "-Xclang".into(), pair])
}

/// The file whose encoding clang complains of.
fn utf16_header(diagnostics: &str) -> Option<PathBuf> {
    let (_, rest) = diagnostics.split_once("byte order mark detected in '")?;
    Some(rest.split_once("', but encoding is not supported")?.0.into())
}

pub fn failure(path: &Path, stderr: &str) -> Error {
    // Neither the search path that the cache asks for nor clang's own backtrace helps the user.
    let diagnostics = stderr.split_once("End of search list.\n").map_or(stderr, |(_, rest)| rest);
    let diagnostics = diagnostics.split("PLEASE submit a bug report").next().unwrap_or(diagnostics);
    Error::Compile { file: path.display().to_string(), diagnostics: diagnostics.into() }
}

pub fn source(clang: &Clang, language: Language, path: &Path, bytes: &[u8]) -> Result<Unit, Error> {
    let entry = Entry::of_source(clang, path, bytes);
    cached(clang, entry, path, |action| run_on_source(clang, language, path, bytes, action))
}

/// The unit in `entry`, if the headers that made it are as they were. Otherwise `run` makes it, by
/// running clang with the flags that it is given.
pub fn cached(
    clang: &Clang,
    entry: Option<Entry>,
    path: &Path,
    run: impl FnOnce(&[OsString]) -> Result<Output, Error>,
) -> Result<Unit, Error> {
    let mut action = EMIT_BITCODE.map(OsString::from).to_vec();
    let Some(entry) = entry else { return Ok(Unit::new(path, run(&action)?.stdout)) };
    if let Some((dependencies, unit)) = entry.get::<(Dependencies, Unit)>()
        && dependencies.hold()
    {
        return Ok(unit);
    }
    let rule = clang.temporary("d", b"")?;
    action.extend(["-Xclang", "-v", "-MD", "-MT", "unit", "-MF"].map(OsString::from));
    action.push(rule.clone().into());
    let started = SystemTime::now();
    let output = run(&action)?;
    let unit = Unit::new(path, output.stdout);
    if let Some(dependencies) =
        Dependencies::observe(&rule, &output.stderr, clang.scratch()?, started)
    {
        entry.put(&(dependencies, &unit));
    }
    Ok(unit)
}

/// LLVM can abort on malformed IR, so clang reads it first, in a process of its own.
pub fn ir(clang: &Clang, path: &Path, mut bytes: Vec<u8>) -> Result<Unit, Error> {
    if !bytes.starts_with(b"BC") {
        bytes = source::decode(&bytes).into_bytes();
        if bytes.contains(&0) {
            return Err(Error::invalid(path, "this is a binary file, not LLVM IR"));
        }
    }
    let entry = Entry::of_source(clang, path, &bytes);
    if entry.as_ref().and_then(Entry::get) == Some(()) {
        return Ok(Unit::new(path, bytes));
    }
    let copy = clang.temporary("ir", &bytes)?;
    let flags = ["-Xclang", "-disable-llvm-passes", "-xir"];
    let output = clang.run(clang.command()?.args(EMIT_BITCODE).args(flags).arg(&copy))?;
    if !output.success {
        let diagnostics = output.stderr.replace(&*copy.to_string_lossy(), &path.to_string_lossy());
        let advice = newer_producer(&bytes, &diagnostics).map(|version| {
            format!("LLVM {version} wrote this file, and mpisv reads IR up to LLVM 19: give it the C source, or compile with clang-19\n")
        });
        return Err(failure(path, &(advice.unwrap_or_default() + &diagnostics)));
    }
    if let Some(entry) = entry {
        entry.put(&());
    }
    Ok(Unit::new(path, bytes))
}

fn newer_producer(ir: &[u8], diagnostics: &str) -> Option<u32> {
    let text = String::from_utf8_lossy(ir);
    let (_, version) =
        diagnostics.split_once("Producer: 'LLVM").or_else(|| text.split_once("clang version "))?;
    version.split('.').next()?.parse().ok().filter(|&major| major > 19)
}
