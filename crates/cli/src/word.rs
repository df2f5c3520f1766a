//! Bytes that a user gave, which are usually text but need not be.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use serde::{Deserialize, Serialize};

const LARGEST_FILE: u64 = 256 << 20;

/// A path, an argument or a file's contents. In JSON it is a string, or else an array of bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Spelling", into = "Spelling")]
pub struct Word(pub Vec<u8>);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Spelling {
    Text(String),
    Bytes(Vec<u8>),
}

impl Word {
    /// The whole of a file, which may be a pipe.
    pub fn read(path: &Path) -> io::Result<Word> {
        let mut bytes = Vec::new();
        File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > LARGEST_FILE {
            let limit = format!("the file exceeds the limit of {} MiB", LARGEST_FILE >> 20);
            return Err(io::Error::other(limit));
        }
        Ok(Word(bytes))
    }

    pub fn path(&self) -> &Path {
        Path::new(OsStr::from_bytes(&self.0))
    }
}

impl From<OsString> for Word {
    fn from(text: OsString) -> Self {
        Word(text.into_vec())
    }
}

impl From<Spelling> for Word {
    fn from(spelling: Spelling) -> Self {
        match spelling {
            Spelling::Text(text) => Word(text.into_bytes()),
            Spelling::Bytes(bytes) => Word(bytes),
        }
    }
}

impl From<Word> for Spelling {
    fn from(word: Word) -> Self {
        String::from_utf8(word.0).map_or_else(|e| Spelling::Bytes(e.into_bytes()), Spelling::Text)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().display().fmt(f)
    }
}
