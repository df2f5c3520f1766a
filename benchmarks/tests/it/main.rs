//! Tests of the built runner, as a user runs it. They need the `mpisv` of the same profile, which
//! `cargo test --workspace` builds. The tests of the `mpisv` package check the programs themselves.

mod mutation;
mod suite;
mod table;

use std::process::Command;

use tempfile::TempDir;

/// A temporary folder to work in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Folder(folder)
    }

    /// Asserts the runner's exit status, and gives what it printed on both streams.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_mpisv-bench"));
        let output =
            command.args(shlex::split(line).unwrap()).current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}\n{text}");
        text
    }
}

/// The first and last cell of each row of a table.
fn results(text: &str) -> Vec<(&str, &str)> {
    let rows = text.lines().filter_map(|line| line.strip_prefix('|')?.strip_suffix('|')).skip(2);
    rows.map(|row| {
        (row.split('|').next().unwrap().trim(), row.rsplit(" | ").next().unwrap().trim())
    })
    .collect()
}
