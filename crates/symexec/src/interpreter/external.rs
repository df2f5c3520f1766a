//! Calls to the environment's functions.
//!
//! Such a function may stop for a decision after it has had effects. Unless it is declared local,
//! the rank is saved before the call and put back, so that it can simply run again.

use ir::program::FunctionId;

use super::{Effects, Interpreter, Result, Stop};
use crate::env::{self, Argument, Call, Continuation, Flow, Shim};
use crate::image::Target;
use crate::machine::Suspended;
use crate::memory::Memory;
use crate::symbolic::Inputs;
use crate::value::Pointer;

/// What an external function can change.
struct Checkpoint {
    memory: Memory,
    stack: Vec<Pointer>,
    inputs: Inputs,
    env: env::State,
    effects: Effects,
}

impl Interpreter<'_, '_> {
    pub(super) fn call_external(
        &mut self,
        callee: FunctionId,
        shim: Option<&Shim>,
        arguments: &[Argument],
    ) -> Result<()> {
        let shim = self.require(callee, shim)?;
        if !shim.local {
            self.world.reached.insert(self.machine.place(self.image));
        }
        let flow = self.run_external(callee, shim, arguments, None)?;
        self.proceed(callee, arguments, flow)
    }

    fn require<'s>(&self, callee: FunctionId, shim: Option<&'s Shim>) -> Result<&'s Shim> {
        shim.ok_or_else(|| self.unknown(env::explain_missing(self.image.name(callee))))
    }

    /// Goes on with the function that the top frame has suspended.
    pub(super) fn resume_external(&mut self) -> Result<()> {
        let Some(suspended) = self.machine.frame_mut().suspended.take() else { return Ok(()) };
        let Suspended { callee, arguments, continuation, .. } = &*suspended;
        let Target::External(shim) = self.image.target(*callee) else { return Ok(()) };
        let step = Shim { body: continuation.step, ..*self.require(*callee, *shim)? };
        match self.run_external(*callee, &step, arguments, Some(&suspended)) {
            Ok(flow) => self.proceed(*callee, arguments, flow),
            Err(stop) => {
                self.machine.frame_mut().suspended = Some(suspended);
                Err(stop)
            }
        }
    }

    fn run_external(
        &mut self,
        callee: FunctionId,
        &Shim { local, body, around, .. }: &Shim,
        arguments: &[Argument],
        resumed: Option<&Suspended>,
    ) -> Result<Flow> {
        if self.world.detached && !local {
            return Err(Stop::Rejoin);
        }
        let checkpoint = (self.machine.inputs.present && !local).then(|| self.checkpoint());
        let Interpreter { image, world, machine, effects } = self;
        let interpreter = Interpreter { image, world, machine, effects };
        let call = &mut Call::new(interpreter, callee, arguments, resumed);
        let result = around(call, body);
        if let Ok(Flow::Block(..)) = result {
            call.publish_before_blocking();
        }
        if let (Err(Stop::Decide(_)), false) = (&result, local) {
            let Some(Checkpoint { memory, stack, inputs, env, effects }) = checkpoint else {
                return Err(self.unknown(format!(
                    "`{}` depends on an input that it just made",
                    self.image.name(callee)
                )));
            };
            let machine = &mut *self.machine;
            (machine.memory, machine.stack, machine.inputs, machine.env) =
                (memory, stack, inputs, env);
            *self.effects = effects;
        }
        result
    }

    fn checkpoint(&mut self) -> Checkpoint {
        let machine = &mut *self.machine;
        machine.memory.drop_cache();
        Checkpoint {
            memory: machine.memory.clone(),
            stack: machine.stack.clone(),
            inputs: machine.inputs.clone(),
            env: machine.env.clone(),
            effects: self.effects.clone(),
        }
    }

    fn suspend(&mut self, callee: FunctionId, arguments: &[Argument], continuation: Continuation) {
        let suspended = Suspended {
            callee,
            arguments: arguments.to_vec(),
            continuation,
            outcome: None,
            returned: None,
        };
        self.machine.frame_mut().suspended = Some(Box::new(suspended));
    }

    fn proceed(&mut self, callee: FunctionId, arguments: &[Argument], flow: Flow) -> Result<()> {
        match flow {
            Flow::Return(values) => self.complete_call(&values),
            Flow::Block(call, continuation) => {
                self.suspend(callee, arguments, continuation);
                return Err(call.into());
            }
            Flow::Invoke(function, passed, continuation) => {
                self.suspend(callee, arguments, continuation);
                match self.image.target(function) {
                    Target::Defined(_) => self.enter(function, &passed)?,
                    Target::External(shim) => self.invoke_external(function, *shim, &passed)?,
                }
            }
            Flow::Unwind { depth, pc, objects, value } => {
                self.pop_objects(objects)?;
                self.machine.frames.truncate(depth);
                let frame = self.machine.frame_mut();
                (frame.pc, frame.suspended) = (pc, None);
                self.complete_call(&[value]);
            }
        }
        Ok(())
    }

    /// Calls one external function from another, as `qsort` may call `strcmp`.
    fn invoke_external(
        &mut self,
        callee: FunctionId,
        shim: Option<&Shim>,
        arguments: &[Argument],
    ) -> Result<()> {
        let shim = self.require(callee, shim)?;
        let result = self.run_external(callee, shim, arguments, None);
        match (result, &mut self.machine.frame_mut().suspended) {
            (Ok(Flow::Return(values)), Some(caller)) => {
                caller.returned = values.first().copied();
                Ok(())
            }
            (Err(stop @ (Stop::Fault(_) | Stop::Blocked(_))), _) => Err(stop),
            _ => Err(self.unknown(format!(
                "`{}` cannot be followed as a callback",
                self.image.name(callee)
            ))),
        }
    }
}
