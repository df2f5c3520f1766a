//! What a shim can know of the frames that called it.

use ir::code::{Instr, Pc, Ty};
use ir::program::Body;

use super::Call;
use crate::exec::Result;
use crate::memory::Region;
use crate::value::{Place, Pointer};

impl Call<'_, '_> {
    /// The type of the first result that the caller takes.
    pub fn result_type(&self) -> Option<Ty> {
        let frame = self.interpreter.machine.frame();
        let Instr::Call(call) = &self.image().code(frame.function).body.code[frame.pc as usize]
        else {
            return None;
        };
        call.results.first().map(|result| result.ty)
    }

    /// Whether the caller may look at what the function returns.
    pub fn result_is_used(&self) -> bool {
        let frame = self.interpreter.machine.frame();
        let code = self.image().code(frame.function);
        let Instr::Call(call) = &code.body.code[frame.pc as usize] else { return true };
        call.results.iter().any(|result| code.live_before(frame.pc + 1).contains(&result.reg))
    }

    /// The caller's code, and this call's place in it.
    pub fn caller_code(&self) -> (&Body, Pc) {
        let frame = self.interpreter.machine.frame();
        (self.image().code(frame.function).body, frame.pc)
    }

    forward! {
        fn user_place(self: &Self) -> Place;
    }

    /// Whether this is a later step of a function that has blocked or called back.
    pub fn is_resumed(&self) -> bool {
        self.resumed.is_some()
    }

    /// The number of frames. The outermost has depth 1.
    pub fn depth(&self) -> usize {
        self.interpreter.machine.frames.len()
    }

    /// See [`Body::landing_pad`].
    pub fn landing_pad(&self, depth: usize) -> Option<(u64, Pc)> {
        let frame = self.interpreter.machine.frames.get(depth.checked_sub(1)?)?;
        self.image().code(frame.function).body.landing_pad(frame.pc)
    }

    /// The library function that a frame has called, if that has called back.
    pub fn suspended_in(&self, depth: usize) -> Option<&str> {
        let frame = self.interpreter.machine.frames.get(depth.checked_sub(1)?)?;
        Some(self.image().name(frame.suspended.as_ref()?.callee))
    }

    /// The calls that have led here, innermost first.
    pub fn callers(&self) -> Vec<csp::Caller> {
        self.interpreter.stack()
    }

    /// Whether the source gives an argument as a constant.
    pub fn is_constant(&self, argument: usize) -> bool {
        let frame = self.interpreter.machine.frame();
        let body = self.image().code(frame.function).body;
        let Instr::Call(call) = &body.code[frame.pc as usize] else { return false };
        let given = call.arguments.get(argument);
        given.is_some_and(|given| (given.value.reg.0 as usize) < body.constants.len())
    }

    /// The caller's variadic arguments, laid out as on the stack.
    pub fn caller_variadics(&self) -> Pointer {
        self.interpreter.machine.frame().variadics
    }

    /// An empty stack object of the caller that stands for this call, and the number of the rank's
    /// stack objects with it.
    pub fn mark_jump_target(&mut self) -> Result<(Pointer, usize)> {
        let machine = &*self.interpreter.machine;
        let here = machine.place(self.image());
        let made_here = |own: &&Pointer| {
            machine.memory.object(**own).is_ok_and(|object| object.birth.place == Some(here))
        };
        let token = match machine.stack[machine.frame().first_object..].iter().find(made_here) {
            Some(token) => *token,
            None => self.interpreter.push_object(None, 0)?,
        };
        Ok((token, self.interpreter.machine.stack.len()))
    }

    /// For what [`Call::mark_jump_target`] gave: the frames to keep, the call to return from, and
    /// the stack objects to keep. `None` if that frame is gone.
    pub fn jump_target(&self, token: Pointer, objects: usize) -> Option<(usize, Pc, usize)> {
        let machine = &*self.interpreter.machine;
        let birth = machine.memory.object(token).ok()?.birth;
        let place =
            birth.place.filter(|_| birth.region == Region::Stack && birth.variable.is_none())?;
        let index = machine.stack.iter().rposition(|own| *own == token)?;
        let depth = machine.frames.partition_point(|frame| frame.first_object <= index);
        let code = self.image().code(machine.frames[depth - 1].function);
        let pc = place
            .0
            .checked_sub(code.place(0).0)
            .filter(|pc| (*pc as usize) < code.body.code.len())?;
        let limit = machine.frames.get(depth).map_or(usize::MAX, |callee| callee.first_object);
        Some((depth, pc, objects.min(limit).max(index + 1)))
    }
}
