//! What a caller decides about loading.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use ir::Header;

use crate::error::Error;

/// Stands for the temporary directory that holds the built-in headers and the runtime's sources.
pub const BUILT_IN_ROOT: &str = "/mpisv";

/// Where positions and `__FILE__` say that [`Options::headers`] are.
pub const BUILT_IN_DIRECTORY: &str = "/mpisv/include";

#[derive(Default, Clone)]
pub struct Options {
    pub clang_flags: Vec<OsString>,
    /// They are searched before every other directory, and count as system headers.
    pub headers: Vec<Header>,
    /// The directory that keeps compiled files for later runs.
    pub cache: Option<PathBuf>,
    /// Polled while loading. Once it returns true, the result is [`Error::Cancelled`].
    pub cancel: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl Options {
    /// The user's directory for [`Options::cache`].
    pub fn usual_cache() -> Option<PathBuf> {
        let folder = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
        let caches = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")));
        folder("MPISV_CACHE").or_else(|| Some(caches?.join("mpisv")))
    }

    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel()) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}
