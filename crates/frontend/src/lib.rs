//! C source and LLVM IR in, register code out.

pub mod code;
pub mod program;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub name: &'static str,
    pub text: &'static str,
}

#[derive(Default, Clone)]
pub struct Options {
    pub clang_flags: Vec<OsString>,
    pub headers: Vec<Header>,
    pub cache: Option<PathBuf>,
    pub cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

#[derive(Debug)]
pub enum Error {
    Cancelled,
    NoInput,
}

impl std::fmt::Display for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{self:?}")
    }
}

impl std::error::Error for Error {}

pub fn load(_inputs: &[PathBuf], _options: &Options) -> Result<program::Program, Error> {
    Err(Error::NoInput)
}

pub fn read_source(path: &std::path::Path) -> std::io::Result<String> {
    std::fs::read_to_string(path)
}
