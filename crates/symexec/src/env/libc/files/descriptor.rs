//! Input and output on descriptors.

use super::directory;
use super::open::{self, Buffer, MOST_DESCRIPTORS, Open, Target};
use super::path::{self, Links};
use super::transfer::text_at;
use crate::env::libc::errno::{Attempt, fail};
use crate::env::{Call, Flow, Shim};
use crate::exec::Result;

/// The random part of a temporary file's name.
const TEMPLATE: &[u8] = b"XXXXXX";

pub const SHIMS: &[Shim] = &[
    Shim::new("open", open_with_flags),
    Shim::new("__open_2", open_with_flags),
    Shim::new("creat", |call| {
        call.or_failing(-1, |call| open_path(call, libc::O_WRONLY | libc::O_CREAT | libc::O_TRUNC))
    }),
    Shim::new("mkstemp", |call| call.or_failing(-1, mkstemp)),
    Shim::new("close", |call| {
        let descriptor = call.int(0)?;
        call.or_failing(-1, |call| open::close(call, descriptor).map(|()| 0))
    }),
    Shim::new("read", |call| call.or_failing(-1, read)),
    Shim::new("write", |call| call.or_failing(-1, write)),
    Shim::new("pread", |call| call.or_failing(-1, |call| elsewhere(call, read))),
    Shim::new("pwrite", |call| call.or_failing(-1, |call| elsewhere(call, write))),
    Shim::new("lseek", |call| {
        let (offset, whence) = (call.long(1)?, call.int(2)?);
        call.or_failing(-1, |call| Ok(unbuffered(call, 0)?.seek(call, offset, whence)? as i64))
    }),
    Shim::new("dup", |call| call.or_failing(-1, |call| Ok(argument(call, 0)?.name(call)?))),
    Shim::new("dup2", |call| call.or_failing(-1, dup2)),
    Shim::new("fsync", |call| call.or_failing(-1, |call| argument(call, 0).map(|_| 0))),
    Shim::new("fdatasync", |call| call.or_failing(-1, |call| argument(call, 0).map(|_| 0))),
    Shim::new("ftruncate", |call| {
        call.or_failing(-1, |call| match writable_argument(call, 0)?.get(call).target.clone() {
            Target::File(key) => directory::truncate(call, &key),
            _ => fail(libc::EINVAL),
        })
    }),
    // A launcher connects every rank to pipes.
    Shim::new("isatty", |call| {
        call.note_assumption("no stream is a terminal");
        call.or_failing(0, |call| argument(call, 0).and(fail(libc::ENOTTY)))
    }),
];

pub fn argument(call: &mut Call, index: usize) -> Attempt<Open> {
    let descriptor = call.int(index)?;
    Open::named(call, descriptor)
}

/// An open file whose position is not hidden in the buffer of a stream.
fn unbuffered(call: &mut Call, index: usize) -> Attempt<Open> {
    let open = argument(call, index)?;
    if open.get(call).buffer != Buffer::Empty {
        let name = call.name();
        return Err(call
            .unknown(format!("`{name}` uses the descriptor of a stream that is not flushed"))
            .into());
    }
    Ok(open)
}

pub fn writable_argument(call: &mut Call, index: usize) -> Attempt<Open> {
    let open = unbuffered(call, index)?;
    if open.get(call).writable { Ok(open) } else { fail(libc::EBADF) }
}

fn open_with_flags(call: &mut Call) -> Result<Flow> {
    let flags = call.int(1)?;
    call.or_failing(-1, |call| open_path(call, flags))
}

fn open_path(call: &mut Call, flags: i32) -> Attempt<i32> {
    if flags & libc::O_TMPFILE == libc::O_TMPFILE || flags & libc::O_PATH != 0 {
        return Err(call.unknown("`O_TMPFILE` and `O_PATH` are not supported").into());
    }
    let links = if flags & libc::O_NOFOLLOW == 0 { Links::Follow } else { Links::Refuse };
    let key = path::argument(call, 0, links)?;
    open::open(call, &key, flags)
}

/// The names differ from rank to rank, and are otherwise the first that are free.
fn mkstemp(call: &mut Call) -> Attempt<i32> {
    let (to, template) = (call.pointer(0)?, call.string(0)?);
    let Some(stem) = template.strip_suffix(TEMPLATE) else { return fail(libc::EINVAL) };
    let letters =
        |number: u32| [number / 676, number / 26, number].map(|digit| b'a' + (digit % 26) as u8);
    for attempt in 0..26 * 26 * 26 {
        let name = [stem, &letters(call.rank().0), &letters(attempt)].concat();
        let key = path::resolve(call, &name, Links::Refuse)?;
        if path::look(call, &key)? == path::Found::Missing {
            call.write_bytes(to, &name)?;
            return open::open(call, &key, libc::O_RDWR | libc::O_CREAT);
        }
    }
    fail(libc::EEXIST)
}

fn read(call: &mut Call) -> Attempt<i64> {
    let (open, to, most) = (unbuffered(call, 0)?, call.pointer(1)?, call.long(2)? as u64);
    if !open.get(call).readable {
        return fail(libc::EBADF);
    }
    let bytes = open.peek(call, most)?;
    call.write_block(to, &bytes, 0..bytes.len())?;
    open.advance(call, bytes.len() as u64);
    Ok(bytes.len() as i64)
}

fn write(call: &mut Call) -> Attempt<i64> {
    let (open, start, length) = (writable_argument(call, 0)?, call.pointer(1)?, call.long(2)?);
    let text = text_at(call, start, length as u64, open.keeps_text(call))?;
    if length != 0 {
        open.put_out_bytes(call, start, length as u64, 1)?;
        open.write(call, &text)?;
    }
    Ok(length)
}

/// Transfers at the offset in the fourth argument, and leaves the position as it was.
fn elsewhere(call: &mut Call, transfer: fn(&mut Call) -> Attempt<i64>) -> Attempt<i64> {
    let (open, offset) = (unbuffered(call, 0)?, call.long(3)?);
    let before = open.get(call).clone();
    open.seek(call, offset, libc::SEEK_SET)?;
    let result = transfer(call);
    *open.get_mut(call) = before;
    open.put_out_position(call);
    result
}

fn dup2(call: &mut Call) -> Attempt<i32> {
    let (open, new) = (argument(call, 0)?, call.int(1)?);
    if new as usize >= MOST_DESCRIPTORS {
        return fail(libc::EBADF);
    }
    match Open::named(call, new) {
        Ok(old) if old == open => return Ok(new),
        Ok(_) => unbuffered(call, 1).and_then(|_| open::close(call, new))?,
        Err(_) => {}
    }
    open.name_as(call, new);
    Ok(new)
}
