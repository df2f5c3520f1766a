//! Loads and stores at known addresses, with every check.

use std::ops::Range;

use ir::code::{Conversion, Ty};

use super::{Dispatch, Interpreter, Result, Touch};
use crate::memory::{Block, Region};
use crate::value::{Pointer, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

impl Access {
    pub(super) fn verb(self) -> &'static str {
        if self == Access::Read { "reads" } else { "writes" }
    }
}

impl<L: Dispatch> Interpreter<'_, '_, L> {
    /// The offsets that an access covers, if it may be made. Pending operations are not looked at.
    pub fn bounds(&self, start: Pointer, length: u64, access: Access) -> Result<Range<usize>> {
        if let Ok(object) = self.machine.memory.object(start)
            && let Ok(offset) = u64::try_from(start.offset())
            && offset.saturating_add(length) <= object.block.len() as u64
            && (access == Access::Read || object.birth.region != Region::Constant)
        {
            return Ok(offset as usize..(offset + length) as usize);
        }
        Err(self.access_fault(start, length, access))
    }

    /// As [`Interpreter::bounds`], and reports a race with a pending operation.
    pub fn check(&mut self, start: Pointer, length: u64, access: Access) -> Result<Range<usize>> {
        let range = self.bounds(start, length, access)?;
        let touch = if access == Access::Read { Touch::Read } else { Touch::Claim };
        self.effects.touches.note(touch, start, length);
        if let Some(watch) =
            self.machine.memory.conflict(start, range.len(), access == Access::Write).cloned()
        {
            self.report_race(&watch, access.verb())?;
        }
        if self.machine.memory.is_in_window(start.base(), &range) {
            if self.effects.joins.is_in_side() {
                return Err(self.unknown("a joined branch cannot touch a window"));
            }
            self.trace(start.base(), range.clone(), access);
        }
        Ok(range)
    }

    /// The contents of an object that [`Interpreter::bounds`] has accepted.
    pub fn block(&self, pointer: Pointer) -> &Block {
        &self.machine.memory.object(pointer).expect("the access was checked").block
    }

    /// Checks a write, and gives the contents and the offsets to write to.
    fn writable(&mut self, start: Pointer, length: u64) -> Result<(&mut Block, Range<usize>)> {
        let range = self.check(start, length, Access::Write)?;
        self.note_store(start, range.len());
        self.effects.touches.note(Touch::Write, start, length);
        self.machine.memory.expose_stored(start, range.len(), true);
        Ok((
            &mut self.machine.memory.object_mut(start).expect("the access was checked").block,
            range,
        ))
    }

    /// For a type that is not wide.
    pub fn load(&mut self, pointer: Pointer, ty: Ty) -> Result<Value> {
        let range = self.check(pointer, ty.bytes().into(), Access::Read)?;
        self.machine.memory.expose_stored(pointer, range.len(), ty == Ty::Ptr);
        let block = &self.machine.memory.object(pointer).expect("the access was checked").block;
        let value = block.get(range.start, range.len(), &mut self.world.terms);
        Ok(match ty.bits() % 8 {
            0 => self.effects.indices.load(pointer, ty, value),
            _ => self.world.terms.cast(Conversion::Bits, Ty::Int(64), ty, value).value(),
        })
    }

    /// For a type that is not wide.
    pub fn store(&mut self, pointer: Pointer, ty: Ty, value: Value) -> Result<()> {
        let (block, range) = self.writable(pointer, ty.bytes().into())?;
        match value.as_plain() {
            Some(bits) if ty == Ty::Ptr => block.set_pointer(range.start, Pointer(bits)),
            _ => block.set(range.start, range.len(), value),
        }
        if value.mark().is_opaque() {
            *self.effects.opaque_stores.entry(value.mark()).or_default() += 1;
            self.effects.indices.store(pointer, ty, value);
        }
        if ty == Ty::Ptr && value.poison() != 0 {
            self.machine.memory.expose(Pointer(value.bits));
        }
        Ok(())
    }

    /// Appends bytes of memory, shadow and all. If `length` is zero, the address need not be valid.
    pub fn read_into(&mut self, into: &mut Block, start: Pointer, length: u64) -> Result<()> {
        if length > 0 {
            let range = self.check(start, length, Access::Read)?;
            self.machine.memory.expose_stored(start, range.len(), true);
            into.append(self.block(start), range);
        }
        Ok(())
    }

    pub fn read_block(&mut self, start: Pointer, length: u64) -> Result<Block> {
        let mut block = Block::default();
        self.read_into(&mut block, start, length)?;
        Ok(block)
    }

    pub fn write_block(
        &mut self,
        start: Pointer,
        source: &Block,
        part: Range<usize>,
    ) -> Result<()> {
        if !part.is_empty() {
            self.machine.memory.expose_cut(source, part.clone());
            let (block, range) = self.writable(start, part.len() as u64)?;
            block.copy_from(range.start, source, part);
        }
        Ok(())
    }

    pub fn write_bytes(&mut self, start: Pointer, bytes: &[u8]) -> Result<()> {
        if !bytes.is_empty() {
            let (block, range) = self.writable(start, bytes.len() as u64)?;
            block.write(range.start, bytes);
        }
        Ok(())
    }

    /// Sets each of so many bytes to the low byte of a value.
    pub fn write_repeated(&mut self, start: Pointer, length: u64, byte: Value) -> Result<()> {
        if length > 0 {
            let (block, range) = self.writable(start, length)?;
            block.fill(range, byte);
        }
        Ok(())
    }
}
