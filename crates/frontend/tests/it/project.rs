//! A temporary directory of source files.

use std::path::PathBuf;
use std::process::Command;

use mpisv_frontend::program::Program;
use mpisv_frontend::{Error, Header, Options, load};
use tempfile::TempDir;

pub struct Project {
    directory: TempDir,
    pub options: Options,
}

impl Project {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let headers = vec![Header {
            name: "mpi.h",
            text: "int MPI_Finalize(void);\nstatic int seven(void) { return 7; }\n",
        }];
        let project = Project {
            directory: TempDir::new().unwrap(),
            options: Options { headers, ..Options::default() },
        };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn try_load(&self, names: &[&str]) -> Result<Program, Error> {
        load(&names.iter().map(|name| self.path(name)).collect::<Vec<_>>(), &self.options)
    }

    pub fn load(&self, names: &[&str]) -> Program {
        self.try_load(names).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The message of the error that loading gives, without the project's directory.
    pub fn error(&self, names: &[&str]) -> String {
        self.try_load(names).unwrap_err().to_string().replace(self.path("").to_str().unwrap(), "")
    }

    /// Runs a shell command in the directory, and returns its output.
    pub fn shell(&self, command: &str) -> String {
        let output =
            Command::new("sh").args(["-c", command]).current_dir(self.path("")).output().unwrap();
        assert!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

/// The names of the functions that have a body, sorted.
pub fn defined(program: &Program) -> Vec<&str> {
    let mut names: Vec<_> =
        program.functions.iter().filter(|f| f.body.is_some()).map(|f| f.name.as_str()).collect();
    names.sort_unstable();
    names
}
