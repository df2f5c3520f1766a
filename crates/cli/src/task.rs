//! The program, and all that decides which runs it has besides the number of ranks.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use csp::{Budget, Buffering, Checker};
use frontend::program::Program;
use pat_bridge::ltl::{Property, Temporal};
use pat_bridge::{Native, Reductions};
use serde::{Deserialize, Serialize};
use symexec::Job;

use crate::args::values;
use crate::property::Formula;
use crate::word::Word;

/// Witness files hold this, so a field keeps its name and its meaning, and a new one has a default.
#[derive(Args, Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Task {
    /// The program: C sources, LLVM IR (.ll, .bc), or what mpisvcc wrote
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<Word>,

    /// The program's arguments. sym:LOW..HIGH stands for every integer in that range
    #[arg(value_name = "ARGUMENT", last = true)]
    pub arguments: Vec<Word>,

    /// Which sends the library buffers: any, zero, infinite, or those up to a number of bytes
    #[arg(long, value_name = "MODE", default_value = "any", value_parser = values::buffering)]
    pub buffering: Buffering,

    #[command(flatten)]
    #[serde(flatten)]
    pub formula: Formula,

    /// What rank 0 reads from its standard input
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    #[arg(value_parser = OsStringValueParser::new().try_map(values::contents))]
    pub stdin: Option<Word>,

    /// Let the program read the file or folder TO when it opens FROM
    #[arg(long = "map", value_name = "FROM=TO", help_heading = "Input")]
    #[arg(value_parser = OsStringValueParser::new().try_map(values::mapping))]
    pub maps: Vec<(Word, Word)>,

    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Compiling")]
    pub defines: Vec<Word>,

    /// Look for headers in this folder
    #[arg(short = 'I', value_name = "FOLDER", help_heading = "Compiling")]
    pub header_folders: Vec<Word>,

    /// Include this header before each source (also -include)
    #[arg(long = "include", value_name = "HEADER", help_heading = "Compiling")]
    pub includes: Vec<Word>,

    /// The C standard, such as c99 (also -std=)
    #[arg(long = "std", value_name = "STANDARD", help_heading = "Compiling")]
    pub standard: Option<Word>,

    /// Compile afresh, and keep nothing in the cache
    #[arg(long, help_heading = "Compiling")]
    #[serde(skip)]
    pub no_cache: bool,

    /// Switch reductions off: all, or a comma list of their names
    #[arg(long = "no-reduction", value_name = "NAMES", hide = true)]
    #[arg(value_parser = values::reductions)]
    #[serde(skip)]
    pub reductions: Option<Reductions>,
}

impl Task {
    /// Compiles and links the program, unless the budget is stopped first.
    pub fn load(&self, budget: &Budget) -> Result<Program> {
        let budget = budget.clone();
        let options = frontend::Options {
            clang_flags: self.clang_flags(),
            headers: symexec::HEADERS.to_vec(),
            cache: cache_folder().filter(|_| !self.no_cache),
            cancel: Some(Arc::new(move || budget.stopped().is_some())),
        };
        let files: Vec<PathBuf> = self.files.iter().map(|file| file.path().into()).collect();
        let program = frontend::load(&files, &options)?;
        let main = program.function_named("main").and_then(|id| program.function(id).body.as_ref());
        ensure!(main.is_some(), "there is no `main` function in {}", self.title());
        Ok(program)
    }

    pub fn job(&self, ranks: u32, budget: &Budget) -> Job {
        let name = self.files.first().and_then(|file| file.path().file_stem());
        let name = name.unwrap_or_default().as_encoded_bytes().to_vec();
        let arguments = self.arguments.iter().map(|argument| argument.0.clone());
        Job {
            buffering: self.buffering,
            arguments: std::iter::once(name).chain(arguments).collect(),
            stdin: self.stdin.clone().unwrap_or_default().0,
            maps: self
                .maps
                .iter()
                .map(|(from, to)| (from.path().into(), to.path().into()))
                .collect(),
            budget: budget.clone(),
            ..Job::new(ranks)
        }
    }

    /// What searches the model for this task.
    pub fn checker<'p>(&self, property: Option<&'p Property>) -> Box<dyn Checker + 'p> {
        let reductions = self.reductions.unwrap_or_default();
        match property {
            Some(property) => Box::new(Temporal { property, reductions }),
            None => Box::new(Native { reductions }),
        }
    }

    /// As in "main.c" or "main.c and 2 more files".
    pub fn title(&self) -> String {
        match &self.files[..] {
            [first, second] => format!("{first} and {second}"),
            [first, rest @ ..] if !rest.is_empty() => {
                format!("{first} and {} more files", rest.len())
            }
            files => files.iter().map(Word::to_string).collect(),
        }
    }

    /// Each value is joined to its flag, so that no witness file can hand clang another option.
    fn clang_flags(&self) -> Vec<OsString> {
        let flags = [
            ("-D", &self.defines[..]),
            ("-I", &self.header_folders),
            ("--include=", &self.includes),
            ("-std=", self.standard.as_slice()),
        ];
        let joined = flags.into_iter().flat_map(|(flag, values)| {
            let values = values.iter().filter(|value| !value.0.is_empty());
            values.map(move |value| OsString::from_vec([flag.as_bytes(), &value.0].concat()))
        });
        joined.collect()
    }
}

fn cache_folder() -> Option<PathBuf> {
    let folder = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let caches = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")));
    folder("MPISV_CACHE").or_else(|| Some(caches?.join("mpisv")))
}
