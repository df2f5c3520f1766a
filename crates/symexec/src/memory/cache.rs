//! The fast way to a plain load or store: a small table of the objects in use, by slot.
//!
//! A line holds raw pointers into an object. They stay valid because everything that could move,
//! share or free an object goes through [`Memory`], which forgets the line or drops the cache.

use std::ptr;

use super::block::tag;
use super::{Memory, Object};
use crate::value::Pointer;

const LINES: usize = 128;

#[derive(Clone, Copy, Debug)]
struct Line {
    /// The address of the object's first byte.
    base: u64,
    readable: u32,
    /// Zero unless the object is ours alone.
    writable: u32,
    data: *mut u8,
    /// Null if every byte is plain.
    tags: *mut u8,
}

const EMPTY: Line =
    Line { base: 0, readable: 0, writable: 0, data: ptr::null_mut(), tags: ptr::null_mut() };

#[derive(Debug)]
pub struct Cache([Line; LINES]);

// SAFETY: the lines point into objects that the owning `Memory` keeps alive, and they are written
// through only while that memory has the sole reference.
unsafe impl Send for Cache {}
// SAFETY: a shared reference gives no access to the lines.
unsafe impl Sync for Cache {}

/// Reads `N` bytes as a little-endian integer.
///
/// # Safety
/// They must be readable.
#[inline(always)]
unsafe fn read<const N: usize>(from: *const u8) -> u64 {
    let mut bytes = [0; 8];
    // SAFETY: the caller's promise, and N is at most 8.
    unsafe { ptr::copy_nonoverlapping(from, bytes.as_mut_ptr(), N) };
    u64::from_le_bytes(bytes)
}

/// # Safety
/// The `N` bytes must be writable.
#[inline(always)]
unsafe fn write<const N: usize>(to: *mut u8, bits: u64) {
    // SAFETY: the caller's promise, and N is at most 8.
    unsafe { ptr::copy_nonoverlapping(bits.to_le_bytes().as_ptr(), to, N) };
}

impl Cache {
    #[inline(always)]
    fn line(&mut self, address: u64) -> &mut Line {
        &mut self.0[(address >> 32) as usize % LINES]
    }

    pub(super) fn forget(&mut self, pointer: Pointer) {
        *self.line(pointer.0) = EMPTY;
    }

    /// `N` plain bytes, or with `POINTER` also a whole address. `None` for anything else.
    #[inline(always)]
    pub fn load<const N: usize, const POINTER: bool>(&mut self, address: u64) -> Option<u64> {
        let line = self.line(address);
        let offset = address.wrapping_sub(line.base);
        if offset.saturating_add(N as u64) > line.readable.into() {
            return None;
        }
        // SAFETY: the line is valid, and the range was just checked against its length.
        unsafe {
            if !line.tags.is_null() {
                let tags = read::<N>(line.tags.add(offset as usize));
                if tags != 0 && !(POINTER && tags == tag::WHOLE_POINTER) {
                    return None;
                }
            }
            Some(read::<N>(line.data.add(offset as usize)))
        }
    }

    /// Stores `N` plain bytes, or with `POINTER` an address, if no more than tags need to change.
    #[inline(always)]
    pub fn store<const N: usize, const POINTER: bool>(
        &mut self,
        address: u64,
        bits: u64,
    ) -> Option<()> {
        let line = self.line(address);
        let offset = address.wrapping_sub(line.base);
        let wanted = if POINTER && bits >> 32 != 0 { tag::WHOLE_POINTER } else { 0 };
        if offset.saturating_add(N as u64) > line.writable.into()
            || wanted != 0 && line.tags.is_null()
        {
            return None;
        }
        // SAFETY: the line is valid and writable, and the range was just checked against its length.
        unsafe {
            if !line.tags.is_null() {
                let at = line.tags.add(offset as usize);
                let old = read::<N>(at);
                if old != wanted {
                    let uniform = old == ((u64::MAX / 255) >> (64 - 8 * N)) * (old & 0xff);
                    let marked = uniform && (tag::PALETTE..tag::CELL).contains(&(old as u8));
                    if !marked && old != 0 && old != tag::WHOLE_POINTER {
                        return None;
                    }
                    write::<N>(at, wanted);
                }
            }
            write::<N>(line.data.add(offset as usize), bits);
        }
        Some(())
    }
}

impl Memory {
    pub fn cache(&mut self) -> &mut Cache {
        self.cache.get_or_insert_with(|| Box::new(Cache([EMPTY; LINES])))
    }

    pub fn drop_cache(&mut self) {
        self.cache = None;
    }

    /// Gives an object its line. Returns whether the cache can now do more than before.
    pub fn fill_cache(&mut self, address: u64, for_writing: bool) -> bool {
        let pointer = Pointer(address);
        let (base, old) = (pointer.base().0, *self.cache().line(address));
        if old.base == base && (!for_writing || old.writable > 0) {
            return false;
        }
        let (data, tags, length) = if for_writing {
            let Some(object) = self.object_mut(pointer) else { return false };
            let block = &mut object.block;
            let tags = (!block.tags.is_empty()).then_some(block.tags.as_mut_ptr());
            (block.data.as_mut_ptr(), tags, block.data.len() as u32)
        } else {
            let Ok(Object { block, .. }) = self.object(pointer) else { return false };
            let tags = (!block.tags.is_empty()).then_some(block.tags.as_ptr().cast_mut());
            (block.data.as_ptr().cast_mut(), tags, block.data.len() as u32)
        };
        let writable = if for_writing { length } else { 0 };
        *self.cache().line(address) =
            Line { base, readable: length, writable, data, tags: tags.unwrap_or_default() };
        length > 0
    }
}
