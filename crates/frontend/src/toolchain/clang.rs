//! Finds and runs clang.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use tempfile::TempDir;

use crate::error::Error;
use crate::options::{BUILT_IN_DIRECTORY, Options};

const CANDIDATES: [&str; 3] = ["clang-19", "/usr/lib/llvm-19/bin/clang", "clang"];

/// These keep every fault in the IR, give lifetimes and types, and accept old C.
const C_FLAGS: &str = "-g -O1 -Xclang -disable-llvm-passes -U__OPTIMIZE__ -D__NO_INLINE__ \
    -fno-strict-aliasing -ffp-contract=off -fcommon \
    -Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion \
    -Wno-error=incompatible-function-pointer-types -Wno-error=return-mismatch";

const COMMON_FLAGS: &str =
    "--target=x86_64-pc-linux-gnu -w -fno-color-diagnostics -fno-crash-diagnostics";

const POLL_INTERVAL: Duration = Duration::from_millis(20);

pub struct Output {
    pub success: bool,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

pub struct Clang<'a> {
    pub options: &'a Options,
    path: Option<PathBuf>,
    /// Holds the built-in headers and temporary files, once clang is needed.
    scratch: OnceLock<TempDir>,
}

impl<'a> Clang<'a> {
    pub fn new(options: &'a Options) -> Self {
        let chosen = std::env::var_os("MPISV_CLANG").filter(|path| !path.is_empty());
        let candidates =
            chosen.map_or_else(|| CANDIDATES.map(OsString::from).to_vec(), |path| vec![path]);
        let path = candidates.iter().find_map(|name| which::which(name).ok());
        Clang { options, path, scratch: OnceLock::new() }
    }

    pub fn path(&self) -> Result<&Path, Error> {
        self.path.as_deref().ok_or(Error::NoClang)
    }

    /// Fails unless this is clang 19.
    fn check_version(&self) -> Result<(), Error> {
        let output = self.run(Command::new(self.path()?).arg("--version").stdin(Stdio::null()))?;
        let version =
            String::from_utf8_lossy(&output.stdout).lines().next().unwrap_or("nothing").to_owned();
        if version.contains("clang version 19.") {
            return Ok(());
        }
        Err(Error::WrongClang { path: self.path()?.display().to_string(), version })
    }

    /// A new file that is removed with `self`.
    pub fn temporary(&self, extension: &str, contents: &[u8]) -> Result<PathBuf, Error> {
        let scratch = self.scratch()?;
        let create = || {
            let (mut file, path) = tempfile::Builder::new()
                .suffix(&format!(".{extension}"))
                .tempfile_in(scratch)?
                .keep()?;
            file.write_all(contents).map(|()| path)
        };
        create().map_err(Error::io(scratch))
    }

    /// A directory that is removed with `self`.
    fn scratch(&self) -> Result<&Path, Error> {
        if let Some(scratch) = self.scratch.get() {
            return Ok(scratch.path());
        }
        // A distribution's `clang-19` is what it says; asking would cost as much as a small compile.
        if !self.path()?.ends_with(CANDIDATES[0]) {
            self.check_version()?;
        }
        let scratch = TempDir::with_prefix("mpisv-").map_err(Error::io(&std::env::temp_dir()))?;
        for header in &self.options.headers {
            let path = scratch.path().join("include").join(header.name);
            std::fs::create_dir_all(path.parent().unwrap_or(&path)).map_err(Error::io(&path))?;
            std::fs::write(&path, header.text).map_err(Error::io(&path))?;
        }
        Ok(self.scratch.get_or_init(|| scratch).path())
    }

    /// Where the built-in headers really are.
    pub fn include_directory(&self) -> Result<PathBuf, Error> {
        Ok(self.scratch()?.join("include"))
    }

    pub fn command(&self) -> Result<Command, Error> {
        self.scratch()?;
        let mut command = Command::new(self.path()?);
        command.args(COMMON_FLAGS.split_whitespace()).stdin(Stdio::null());
        // `__DATE__` and `__TIME__` would make every compile, and so every report, differ.
        command.env("SOURCE_DATE_EPOCH", "0");
        // Clang would take the working directory's name from `PWD`, which may go through symbolic
        // links. Our paths do not.
        command.env_remove("PWD");
        Ok(command)
    }

    /// A command with every flag for C, but for the action and the files.
    pub fn command_for_c(&self) -> Result<Command, Error> {
        let include = self.include_directory()?;
        let mut map = OsString::from("-ffile-prefix-map=");
        map.extend([include.as_os_str(), "=".as_ref(), BUILT_IN_DIRECTORY.as_ref()]);
        let mut command = self.command()?;
        // Our `mpi.h` comes first, even if the user's flags name a real one.
        command
            .args(C_FLAGS.split_whitespace())
            .arg(map)
            .arg("-I")
            .arg(include)
            .args(&self.options.clang_flags);
        Ok(command)
    }

    /// Runs a command to its end, or until the caller cancels.
    pub fn run(&self, command: &mut Command) -> Result<Output, Error> {
        self.options.check_cancelled()?;
        let spawned = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.map_err(Error::io(self.path()?))?;
        let (stdout, stderr) = (drain(child.stdout.take()), drain(child.stderr.take()));
        let mut wait = |pipe: mpsc::Receiver<Vec<u8>>| loop {
            match pipe.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) if self.options.check_cancelled().is_ok() => {}
                Err(RecvTimeoutError::Timeout) => {
                    // It may have ended by itself just now.
                    let _ = child.kill().and_then(|()| child.wait());
                    return Err(Error::Cancelled);
                }
                ended => return Ok(ended.unwrap_or_default()),
            }
        };
        let (stdout, stderr) = (wait(stdout)?, wait(stderr)?);
        let status = child.wait().map_err(Error::io(self.path()?))?;
        // Ctrl-C reaches clang too.
        self.options.check_cancelled()?;
        let mut stderr = String::from_utf8_lossy(&stderr).into_owned();
        if let Some(scratch) = self.scratch.get() {
            stderr = stderr
                .replace(&*scratch.path().join("include").to_string_lossy(), BUILT_IN_DIRECTORY);
        }
        if status.code().is_none() {
            stderr += &format!("clang ended with {status}\n");
        }
        Ok(Output { success: status.success(), stdout, stderr })
    }
}

/// Reads a pipe to its end on another thread.
fn drain(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        pipe?.read_to_end(&mut bytes).ok()?;
        sender.send(bytes).ok()
    });
    receiver
}
