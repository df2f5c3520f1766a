//! The files whose contents or absence decided a compile.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use crate::options::BUILT_IN_DIRECTORY;
use crate::source;

#[derive(Default, Serialize, Deserialize)]
pub struct Dependencies {
    /// The files that clang read, each with a hash of its contents.
    read: Vec<(OsString, u128)>,
    /// Where clang may have looked for a header, and the names that it may have looked for. A file
    /// that appears at such a place could shadow the one that was read.
    directories: Vec<OsString>,
    names: Vec<OsString>,
    /// The places that held a file.
    present: Vec<OsString>,
}

impl Dependencies {
    /// Reads clang's make rule and its verbose `log`. `None` if the compile cannot be pinned down,
    /// as when a file changed after it `started`.
    pub fn observe(rule: &Path, log: &str, built_in: &Path, started: SystemTime) -> Option<Self> {
        let files = prerequisites(&std::fs::read(rule).ok()?)?;
        let mut directories = search_path(log)?;
        directories.extend(files.iter().filter_map(|file| file.parent()).map(plain));
        // `-include` looks in the working directory first.
        directories.insert(PathBuf::new());

        let mut dependencies = Dependencies::default();
        let mut names = BTreeSet::new();
        for file in &files {
            let contents = source::read(file).ok()?;
            let file = plain(file);
            names.extend(probed_names(&source::decode(&contents))?);
            names.extend(
                directories
                    .iter()
                    .filter_map(|directory| Some(file.strip_prefix(directory).ok()?.into())),
            );
            if !file.starts_with(built_in) {
                dependencies.read.push((file.into(), xxh3_128(&contents)));
            }
        }
        // The built-in headers are part of the entry's name.
        let is_outside =
            |path: &PathBuf| !path.starts_with(built_in) && path != Path::new(BUILT_IN_DIRECTORY);
        dependencies.directories =
            directories.into_iter().filter(is_outside).map(Into::into).collect();
        dependencies.names = names.into_iter().filter(is_outside).map(Into::into).collect();
        dependencies.present = dependencies.look();

        let settled = |file: &OsString| {
            let changed = |metadata: std::fs::Metadata| {
                SystemTime::UNIX_EPOCH
                    + Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32)
            };
            Path::new(file).metadata().is_ok_and(|metadata| changed(metadata) < started)
        };
        let mut watched =
            dependencies.read.iter().map(|(file, _)| file).chain(&dependencies.present);
        watched.all(settled).then_some(dependencies)
    }

    /// Whether clang would find the same files now.
    pub fn hold(&self) -> bool {
        let same = |(file, hash): &(OsString, u128)| {
            source::read(file.as_ref()).is_ok_and(|bytes| xxh3_128(&bytes) == *hash)
        };
        self.read.iter().all(same) && self.look() == self.present
    }

    fn look(&self) -> Vec<OsString> {
        let mut present = Vec::new();
        for directory in self.directories.iter().map(Path::new) {
            // Most names begin with a subdirectory that is not there, and they are sorted.
            let mut missing: Option<&OsStr> = None;
            for name in self.names.iter().map(Path::new) {
                let first = name.iter().next();
                if first == missing {
                    continue;
                }
                let place = directory.join(name);
                if place.is_file() {
                    present.push(place.into());
                } else if first
                    .is_some_and(|first| first != name && !directory.join(first).exists())
                {
                    missing = first;
                }
            }
        }
        present
    }
}

/// Without a leading `./`, which clang drops from some paths and not from others.
fn plain(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}

/// The files after the colon of a make rule.
fn prerequisites(rule: &[u8]) -> Option<Vec<PathBuf>> {
    let mut rest = rule.strip_prefix(b"unit:")?;
    let mut files = vec![Vec::new()];
    loop {
        rest = match rest {
            [b'\\', b'\n', rest @ ..] | [b' ' | b'\n', rest @ ..] => {
                files.push(Vec::new());
                rest
            }
            [b'\\', byte @ (b' ' | b'#'), rest @ ..]
            | [b'$', byte @ b'$', rest @ ..]
            | [byte, rest @ ..] => {
                files.last_mut()?.push(*byte);
                rest
            }
            [] => break,
        };
    }
    Some(
        files
            .into_iter()
            .filter(|file| !file.is_empty())
            .map(|file| OsString::from_vec(file).into())
            .collect(),
    )
}

/// The directories that clang searched, or would have if they had existed.
fn search_path(log: &str) -> Option<BTreeSet<PathBuf>> {
    let (log, _) = log
        .split_once("End of search list.")
        .filter(|(log, _)| !log.contains(char::REPLACEMENT_CHARACTER))?;
    let (skipped, searched) = log.split_once("search starts here:")?;
    let skipped = skipped.lines().filter_map(|line| {
        line.strip_prefix("ignoring nonexistent directory \"")?.strip_suffix('"')
    });
    let searched = searched.lines().filter_map(|line| line.strip_prefix(' '));
    Some(skipped.chain(searched).map(|directory| plain(directory.as_ref())).collect())
}

/// The names that a file asks `__has_include` or `__has_embed` about; `None` if a macro hides one.
fn probed_names(text: &str) -> Option<Vec<PathBuf>> {
    let mut names = Vec::new();
    for after in text.split("__has_").skip(1) {
        let after =
            ["include_next", "include", "embed"].iter().find_map(|word| after.strip_prefix(word));
        if let Some(argument) = after.and_then(|after| after.trim_start().strip_prefix('(')) {
            let (name, _) =
                argument.trim_start().strip_prefix(['<', '"'])?.split_once(['>', '"'])?;
            names.push(name.into());
        }
    }
    Some(names)
}
