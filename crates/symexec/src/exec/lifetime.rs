//! Making objects, and ending their lives.

use ir::program::VariableId;

use super::{Dispatch, Interpreter, Result, Touch};
use crate::memory::{Birth, Block, MOST_BYTES, Region};
use crate::value::{Mark, Pointer};

impl<L: Dispatch> Interpreter<'_, '_, L> {
    /// A fresh object, uninitialized unless `zeroed`.
    pub fn allocate(&mut self, region: Region, size: u64, zeroed: bool) -> Result<Pointer> {
        self.create(region, None, size, zeroed)
    }

    fn create(
        &mut self,
        region: Region,
        variable: Option<VariableId>,
        size: u64,
        zeroed: bool,
    ) -> Result<Pointer> {
        if size > MOST_BYTES {
            return Err(
                self.unknown(format!("an allocation of {size} bytes is over the limit of 2 GiB"))
            );
        }
        let place =
            if region.is_heap() { self.user_place() } else { self.machine.place(self.image) };
        let block = if zeroed {
            Block::zeroed(size as usize)
        } else {
            Block::marked(size as usize, Mark::uninitialized(place))
        };
        let pointer =
            self.machine.memory.allocate(Birth { region, variable, place: Some(place) }, block);
        pointer
            .inspect(|pointer| self.effects.touches.note(Touch::Create, *pointer, size))
            .ok_or_else(|| self.unknown("the rank is over the limit of 4 million objects"))
    }

    /// A fresh object that lives until the current function returns.
    pub fn push_object(&mut self, variable: Option<VariableId>, size: u64) -> Result<Pointer> {
        let pointer = self.create(Region::Stack, variable, size, false)?;
        self.machine.stack.push(pointer);
        Ok(pointer)
    }

    pub(super) fn push_variable(&mut self, variable: VariableId, count: u64) -> Result<Pointer> {
        let size = self.image.program.variable(variable).size.saturating_mul(count);
        self.check_stack(variable, size)?;
        self.push_object(Some(variable), size)
    }

    /// Ends an object's life, and reports an operation that still needs it.
    pub fn release(&mut self, pointer: Pointer) -> Result<()> {
        if let Some(watch) =
            self.machine.memory.watches().iter().find(|watch| watch.object == pointer).cloned()
        {
            self.report_race(&watch, "frees")?;
        }
        let on_heap = self.machine.memory.object(pointer).is_ok_and(|it| it.birth.region.is_heap());
        let place = if on_heap { self.user_place() } else { self.machine.place(self.image) };
        self.effects.touches.note(Touch::Release, pointer, 0);
        self.machine.memory.release(pointer, place);
        Ok(())
    }

    pub(super) fn release_variable(&mut self, pointer: Pointer) -> Result<()> {
        let floor = self.machine.frame().first_object;
        if let Some(index) = self.machine.stack[floor..].iter().rposition(|own| *own == pointer) {
            self.release(pointer)?;
            self.machine.stack[floor + index] = Pointer::NULL;
            while self.machine.stack.len() > floor
                && self.machine.stack.pop_if(|own| own.is_null()).is_some()
            {}
        }
        Ok(())
    }

    /// Releases all but the oldest `kept` stack objects.
    pub fn pop_objects(&mut self, kept: usize) -> Result<()> {
        while let Some(&pointer) =
            self.machine.stack.last().filter(|_| self.machine.stack.len() > kept)
        {
            self.release(pointer)?;
            self.machine.stack.pop();
        }
        Ok(())
    }
}
