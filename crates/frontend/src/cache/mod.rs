//! Keeps compiled files between runs.
//!
//! An entry is named by a hash of all that is known before compiling, and lists the other files
//! that the compile depended on. A cache that cannot be read or written only costs time.

mod dependencies;

use std::fs::{self, File};
use std::hash::Hash;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use xxhash_rust::xxh3::Xxh3;

pub use self::dependencies::Dependencies;
use crate::clang::Clang;
use crate::{record, source};

/// Entries are spread over this many directories, so that making room reads only one of them.
const SHELVES: u128 = 64;
const SHELF_BYTES: u64 = 8 << 20;

/// The variables that change what clang finds or does.
const ENVIRONMENT: [&str; 3] = ["CPATH", "C_INCLUDE_PATH", "CCC_OVERRIDE_OPTIONS"];

/// The place of one file's entry.
pub struct Cache {
    shelf: PathBuf,
    entry: PathBuf,
}

impl Cache {
    /// `None` if nothing is to be cached.
    pub fn of(clang: &Clang, path: &Path, contents: &[u8]) -> Option<Cache> {
        let options = clang.options;
        let directory = options.cache.as_ref()?;
        // The file stands for its version, which could not be asked without running it.
        let compiler = clang.path().ok()?.metadata().ok()?;
        let mut key = Xxh3::new();
        (env!("CARGO_PKG_VERSION"), Clang::fixed_flags(), &options.clang_flags, &options.headers)
            .hash(&mut key);
        (compiler.ino(), compiler.len(), compiler.ctime(), compiler.ctime_nsec()).hash(&mut key);
        (std::env::current_dir().ok()?, ENVIRONMENT.map(std::env::var_os)).hash(&mut key);
        (path.as_os_str(), contents).hash(&mut key);
        let key = key.digest128();
        let shelf = directory.join(format!("units-{:02}", key % SHELVES));
        Some(Cache { entry: shelf.join(format!("{key:032x}")), shelf })
    }

    /// The IR, if the entry is whole and none of its dependencies has changed.
    pub fn get(&self) -> Option<Vec<u8>> {
        let bytes = source::read(&self.entry).ok()?;
        let (dependencies, ir): (Dependencies, Vec<u8>) = record::read(&mut &bytes[..]).ok()?;
        // The time only orders evictions.
        let _ = File::open(&self.entry).and_then(|file| file.set_modified(SystemTime::now()));
        dependencies.hold().then_some(ir)
    }

    pub fn put(&self, dependencies: Dependencies, ir: &[u8]) {
        let _ = self.write(&record::write(&(dependencies, ir)));
    }

    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let Some(room) = SHELF_BYTES.checked_sub(bytes.len() as u64) else { return Ok(()) };
        fs::create_dir_all(&self.shelf)?;
        evict(&self.shelf, room)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.shelf)?;
        file.write_all(bytes)?;
        file.persist(&self.entry)?;
        Ok(())
    }
}

/// Keeps the most recently used files that fit in `room` bytes.
fn evict(shelf: &Path, room: u64) -> io::Result<()> {
    let describe = |entry: fs::DirEntry| {
        let metadata = entry.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len(), entry.path()))
    };
    let mut files: Vec<_> = fs::read_dir(shelf)?.flatten().filter_map(describe).collect();
    files.sort_unstable();
    let mut kept = 0;
    for (_, size, path) in files.into_iter().rev() {
        kept += size;
        if kept > room {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_least_recently_used_entries_make_room() {
        let shelf = tempfile::tempdir().unwrap();
        for (name, age) in [("old", 30), ("new", 10), ("middle", 20)] {
            let mut file = File::create(shelf.path().join(name)).unwrap();
            file.write_all(&[0; 100]).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age)).unwrap();
        }
        evict(shelf.path(), 250).unwrap();
        let kept = ["old", "middle", "new"].map(|name| shelf.path().join(name).exists());
        assert_eq!(kept, [false, true, true]);
    }
}
