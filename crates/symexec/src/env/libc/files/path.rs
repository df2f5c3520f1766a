//! From the paths that a program gives to the files that it may use.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use super::Key;
use super::contents::{Contents, MOST_BYTES};
use super::disk::Node;
use super::open::Target;
use super::overlay::Entry;
use super::sharing::{self, WindowAction};
use super::stream::Standard;
use crate::env::Call;
use crate::env::libc::errno::{Attempt, Failure, fail};
use crate::exec::{Result, Stop};
use crate::value::Mark;

const MOST_NAME_BYTES: usize = 255;
const MOST_PATH_BYTES: usize = 4095;

/// What a rank finds at a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Found {
    Missing,
    Directory,
    File,
    Device,
}

/// Whether a link at the end of a path stands for what it leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    Follow,
    Refuse,
}

pub fn device(path: &Path) -> Option<Target> {
    Some(match path.as_os_str().as_bytes() {
        b"/dev/null" => Target::Null,
        b"/dev/zero" => Target::Zero,
        b"/dev/stdin" => Target::Input,
        b"/dev/stdout" => Target::Console(Standard::Output),
        b"/dev/stderr" => Target::Console(Standard::Error),
        _ => return None,
    })
}

pub fn starting_directory(call: &mut Call) -> Key {
    let job = call.job();
    call.shared_mut().libc.files.disk.directory(job)
}

pub fn working_directory(call: &mut Call) -> Key {
    call.files().directory.clone().unwrap_or_else(|| starting_directory(call))
}

/// Without `..`, as if there were no links.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            tidy.pop();
        } else {
            tidy.push(component);
        }
    }
    tidy
}

/// The map with the longest match decides.
fn mapped(call: &mut Call, path: PathBuf) -> PathBuf {
    let (directory, plain) = (starting_directory(call), tidy(&path));
    let matches = call.job().maps.iter().filter_map(|(from, to)| {
        Some((plain.strip_prefix(tidy(&directory.join(from))).ok()?, std::path::absolute(to).ok()?))
    });
    matches.min_by_key(|(rest, _)| rest.as_os_str().len()).map_or(path, |(rest, to)| to.join(rest))
}

pub fn argument(call: &mut Call, index: usize, links: Links) -> Attempt<Key> {
    let path = call.string(index)?;
    resolve(call, &path, links)
}

/// The file need not exist, but every directory on the way does.
pub fn resolve(call: &mut Call, given: &[u8], links: Links) -> Attempt<Key> {
    call.note_assumption("files stay as they were at the start, and writing to them succeeds");
    if given.is_empty() {
        return fail(libc::ENOENT);
    } else if given.len() > MOST_PATH_BYTES
        || given.split(|byte| *byte == b'/').any(|name| name.len() > MOST_NAME_BYTES)
    {
        return fail(libc::ENAMETOOLONG);
    }
    let path = working_directory(call).join(OsStr::from_bytes(given));
    let path = mapped(call, path);
    let (mut key, mut components) = (PathBuf::from("/"), path.components().skip(1).peekable());
    while let Some(component) = components.next() {
        require_directory(call, &key.as_path().into())?;
        if component == Component::ParentDir {
            key.pop();
            continue;
        }
        key.push(component);
        if device(&key).is_none()
            && call.files().overlay.get(&key).is_none()
            && let Node::Link(target) = call.shared_mut().libc.files.disk.node(&key)
        {
            let follows = links == Links::Follow || components.peek().is_some();
            key = target.filter(|_| follows).ok_or_else(|| {
                call.unknown(format!(
                    "`{}` cannot use the symbolic link `{}`",
                    call.name(),
                    key.display()
                ))
            })?;
        }
    }
    let key = key.into();
    if given.ends_with(b"/") && matches!(peek(call, &key)?, Found::File | Found::Device) {
        return fail(libc::ENOTDIR);
    }
    Ok(key)
}

pub fn require_directory(call: &mut Call, key: &Key) -> Attempt<()> {
    match look(call, key)? {
        Found::Directory => Ok(()),
        Found::Missing => fail(libc::ENOENT),
        Found::File | Found::Device => fail(libc::ENOTDIR),
    }
}

/// What is at a path, for a function that does the same whether or not it exists.
pub fn peek(call: &mut Call, key: &Key) -> Result<Found> {
    match call.files().overlay.get(key) {
        Some(Entry::File(_) | Entry::Vague(_)) => return Ok(Found::File),
        Some(Entry::Directory) => return Ok(Found::Directory),
        Some(Entry::Removed) => return Ok(Found::Missing),
        None if device(key).is_some() => return Ok(Found::Device),
        None => {}
    }
    let (job, disk) = (call.job(), &mut call.shared_mut().libc.files.disk);
    let problem = match disk.node(key) {
        Node::Missing => return Ok(Found::Missing),
        Node::Directory => return Ok(Found::Directory),
        Node::File(_) if disk.allows(job, key) => return Ok(Found::File),
        Node::File(_) => "lies outside the working directory; allow it with `--map FROM=TO`",
        Node::Link(_) | Node::Special => {
            "is no regular file; put one in its place with `--map FROM=TO`"
        }
    };
    Err(call.unknown(format!("the program uses `{}`, which {problem}", key.display())))
}

/// What is at a path, for a function that lets the program know.
pub fn look(call: &mut Call, key: &Key) -> Result<Found> {
    let found = peek(call, key)?;
    let action =
        if found == Found::Missing { WindowAction::FindMissing } else { WindowAction::FindPresent };
    sharing::note(call, key, action)?;
    Ok(found)
}

/// What a file holds, or the mark of what that depends on.
pub fn stored(call: &mut Call, key: &Key) -> Attempt<Result<Contents, Mark>> {
    match call.files().overlay.get(key) {
        Some(Entry::File(contents)) => return Ok(Ok(contents.clone())),
        Some(Entry::Vague(doubt)) => return Ok(Err(*doubt)),
        _ => {}
    }
    let disk = &mut call.shared_mut().libc.files.disk;
    if matches!(disk.node(key), Node::File(length) if length > MOST_BYTES) {
        return Err(too_large(call, key).into());
    }
    let failure = |error: std::io::Error| Failure::Errno(error.raw_os_error().unwrap_or(libc::EIO));
    disk.read(key).map(Ok).map_err(failure)
}

pub fn too_large(call: &Call, key: &Path) -> Stop {
    call.unknown(format!("the file `{}` is over the limit of 2 GiB", key.display()))
}

/// The program needs to know of a file what depends on a mark.
pub fn unsettled(call: &mut Call, key: &Path, doubt: Mark) -> Stop {
    let promotion = if doubt.is_opaque() { call.insist(doubt).err() } else { None };
    promotion.unwrap_or_else(|| {
        call.unknown(format!(
            "what `{}` holds depends on uninitialized values, or on when a stream is flushed",
            key.display()
        ))
    })
}
