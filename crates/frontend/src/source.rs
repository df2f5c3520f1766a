//! Reads input files, within the size limit and in whatever encoding they have.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, MAX_FILE_BYTES};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let too_large = || Error::TooLarge { file: path.display().to_string() };
    let metadata = path.metadata().map_err(Error::io(path))?;
    if !metadata.is_file() {
        // Opening a pipe would wait for a writer, and clang could not read it a second time.
        return Err(Error::invalid(path, "this is not a regular file"));
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path).map_err(Error::io(path))?;
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(Error::io(path))?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a source file in UTF-8, Latin-1 or UTF-16, without a byte-order mark and with `\n`
/// for every line end.
pub fn read_source(path: &Path) -> io::Result<String> {
    match read(path) {
        Ok(bytes) => Ok(source_text(&bytes)),
        Err(Error::Io { cause, .. }) => Err(cause),
        Err(error) => Err(io::Error::other(error)),
    }
}

/// As [`read_source`], for a file that has been read already.
pub fn source_text(bytes: &[u8]) -> String {
    decode(bytes).replace("\r\n", "\n").replace('\r', "\n")
}

pub fn decode(bytes: &[u8]) -> String {
    from_utf16(bytes).unwrap_or_else(|| {
        let bytes = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes);
        let latin1 = |_| bytes.iter().copied().map(char::from).collect();
        std::str::from_utf8(bytes).map_or_else(latin1, str::to_owned)
    })
}

/// Without a mark, UTF-16 is known by its first two characters, which are ASCII in C and in IR.
pub fn from_utf16(bytes: &[u8]) -> Option<String> {
    let (bytes, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xff, 0xfe, rest @ ..] => (rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => (rest, u16::from_be_bytes),
        [1..0x80, 0, 1..0x80, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..0x80, 0, 1..0x80, ..] => (bytes, u16::from_be_bytes),
        _ => return None,
    };
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// A file that clang reads as it is, but whose bytes [`decode`] changes.
pub struct Recoded {
    lines: Vec<Vec<u8>>,
    latin1: bool,
}

impl Recoded {
    pub fn of(path: &Path) -> Option<Self> {
        let bytes = read(path).ok().filter(|bytes| from_utf16(bytes).is_none())?;
        let latin1 = std::str::from_utf8(&bytes).is_err();
        let lines = || bytes.split(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
        (latin1 || bytes.starts_with(UTF8_MARK)).then(|| Recoded { lines: lines(), latin1 })
    }

    /// Where one of clang's columns is in the decoded line.
    pub fn column(&self, line: u32, column: u32) -> u32 {
        let before = || {
            self.lines.get(line.checked_sub(1)? as usize)?.get(..column.checked_sub(1)? as usize)
        };
        let Some(before) = before() else { return column };
        let before = before.strip_prefix(UTF8_MARK).unwrap_or(before);
        let widened = before.iter().filter(|byte| self.latin1 && !byte.is_ascii()).count();
        (before.len() + widened + 1) as u32
    }
}
