//! What a function of the environment sees of its call, and how it answers.

use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use csp::automaton::{self, Outcome};
use csp::{Rank, Site};
use ir::code::{Conversion, Instr, Layout, Pc, Predicate, Ty};
use ir::program::FunctionId;
use smallvec::SmallVec;

use super::Function;
use crate::arithmetic::Scalar;
use crate::interpreter::{Access, Interpreter, Result, Use};
use crate::machine::Suspended;
use crate::memory::Block;
use crate::value::{Mark, Pointer, Value};

const INT: Ty = Ty::Int(32);

/// A typed scalar that crosses a call, in either direction.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub ty: Ty,
    pub value: Value,
    /// The upper register of a wide scalar.
    pub high: Value,
    pub by_value: Option<Layout>,
}

impl Argument {
    #[inline]
    pub fn new(ty: Ty, value: Value) -> Self {
        Self { ty, value, high: Value::default(), by_value: None }
    }
}

impl From<Pointer> for Argument {
    fn from(pointer: Pointer) -> Self {
        Self::new(Ty::Ptr, pointer.into())
    }
}

impl From<i32> for Argument {
    fn from(value: i32) -> Self {
        Self::new(INT, Value::int(value))
    }
}

impl From<i64> for Argument {
    fn from(value: i64) -> Self {
        Self::new(Ty::Int(64), Value::plain(value as u64))
    }
}

impl From<u64> for Argument {
    fn from(value: u64) -> Self {
        Self::new(Ty::Int(64), Value::plain(value))
    }
}

impl From<f64> for Argument {
    fn from(value: f64) -> Self {
        Self::new(Ty::F64, Value::double(value))
    }
}

impl Hash for Argument {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.ty, self.high).hash(state);
        if self.ty == Ty::Ptr { self.value.hash_as_pointer(state) } else { self.value.hash(state) }
    }
}

/// What a suspended function keeps for its next step.
pub type Saved = Vec<Argument>;

/// The rest of a function that blocks or calls back. The step sees the same arguments.
#[derive(Clone, Debug)]
pub struct Continuation {
    pub step: Function,
    pub saved: Saved,
}

impl Continuation {
    pub fn new(step: Function) -> Self {
        Self { step, saved: Saved::new() }
    }
}

impl Hash for Continuation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.step as usize, &self.saved).hash(state);
    }
}

/// How a function of the environment goes on.
pub enum Flow {
    Return(SmallVec<[Argument; 2]>),
    /// The next step gets [`Call::outcome`].
    Block(automaton::Call, Continuation),
    /// Calls a function. The next step gets [`Call::returned`].
    Invoke(FunctionId, Vec<Argument>, Continuation),
    /// Keeps `depth` frames and so many stack `objects`, and returns from the call at `pc`.
    Unwind {
        depth: usize,
        pc: Pc,
        objects: usize,
        value: Argument,
    },
}

impl Flow {
    pub fn void() -> Result<Flow> {
        Ok(Flow::Return(SmallVec::new()))
    }

    /// Returns an `int`, a `long`, a `size_t`, a `double`, a pointer or any [`Argument`].
    pub fn of(value: impl Into<Argument>) -> Result<Flow> {
        Ok(Flow::Return([value.into()].into_iter().collect()))
    }
}

/// A call in progress. It gives access to the whole [`Interpreter`].
///
/// The methods that give Rust values *decide*. A function that only copies, prints or computes
/// with a value takes it as a [`Value`] instead, so that it may stay uninitialized, opaque or
/// symbolic.
pub struct Call<'a, 'j> {
    interpreter: Interpreter<'a, 'j>,
    callee: FunctionId,
    pub arguments: &'a [Argument],
    resumed: Option<&'a Suspended>,
    /// The argument arrays that an MPI call has read, with their lengths in bytes.
    pub(super) arrays: Vec<(Pointer, u64)>,
    /// The class of the MPI error that the call has raised.
    pub(super) raised: Option<i32>,
    /// The error handler of the MPI object that the call is about.
    pub(super) handler: Option<super::mpi::Handler>,
}

impl<'a, 'j> Deref for Call<'a, 'j> {
    type Target = Interpreter<'a, 'j>;

    fn deref(&self) -> &Self::Target {
        &self.interpreter
    }
}

impl DerefMut for Call<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.interpreter
    }
}

impl<'a, 'j> Call<'a, 'j> {
    pub fn new(
        interpreter: Interpreter<'a, 'j>,
        callee: FunctionId,
        arguments: &'a [Argument],
        resumed: Option<&'a Suspended>,
    ) -> Self {
        Self {
            interpreter,
            callee,
            arguments,
            resumed,
            arrays: Vec::new(),
            raised: None,
            handler: None,
        }
    }

    pub fn name(&self) -> &'j str {
        self.image.name(self.callee)
    }

    pub fn rank(&self) -> Rank {
        self.machine.rank
    }

    pub fn site(&mut self) -> Arc<Site> {
        self.interpreter.site(self.callee)
    }

    /// The type of the first result that the caller takes.
    pub fn result_type(&self) -> Option<Ty> {
        let frame = self.machine.frame();
        let Instr::Call(call) = &self.image.code(frame.function).body.code[frame.pc as usize]
        else {
            return None;
        };
        call.results.first().map(|result| result.ty)
    }

    /// What the previous step saved.
    pub fn saved(&self) -> &'a [Argument] {
        self.resumed.map_or(&[], |resumed| &resumed.continuation.saved)
    }

    /// What the previous step blocked for.
    pub fn outcome(&self) -> Option<&'a Outcome> {
        self.resumed?.outcome.as_ref()
    }

    /// What the function that the previous step called has returned.
    pub fn returned(&self) -> Value {
        self.resumed
            .and_then(|resumed| resumed.returned)
            .map_or(self.undefined(), |returned| returned.value)
    }

    /// A value that this call leaves uninitialized.
    pub fn undefined(&self) -> Value {
        Value::poisoned(Mark::uninitialized(self.machine.place(self.image)), 64)
    }

    /// An argument that the caller left out is uninitialized.
    pub fn value(&self, index: usize) -> Value {
        self.arguments.get(index).map_or_else(|| self.undefined(), |argument| argument.value)
    }

    /// An argument that may be wide.
    pub fn scalar(&mut self, index: usize) -> Scalar {
        match self.arguments.get(index) {
            Some(argument) if argument.ty.is_wide() => {
                self.world.terms.join(argument.value, argument.high)
            }
            _ => self.value(index).into(),
        }
    }

    /// A scalar, which may be wide, as an argument or a result.
    pub fn typed(&mut self, ty: Ty, scalar: Scalar) -> Argument {
        let [value, high] = if ty.is_wide() {
            self.world.terms.split(scalar)
        } else {
            [scalar.value(), Value::default()]
        };
        Argument { high, ..Argument::new(ty, value) }
    }

    /// The low `width` bits of a value that this function has to know.
    pub fn known(&mut self, value: Value, width: u32) -> Result<u64> {
        let name = self.name();
        self.decide(value, width, Use::Argument(name))
    }

    /// Decides only whether the low `width` bits of a value are all zero.
    pub fn is_nonzero(&mut self, value: Value, width: u8) -> Result<bool> {
        let low = self.world.terms.cast(Conversion::Bits, Ty::Int(64), Ty::Int(width), value);
        let test = self.world.terms.test(Predicate::Ne, Ty::Int(width), low, Value::plain(0));
        Ok(self.known(test.value(), 1)? == 1)
    }

    pub fn int(&mut self, index: usize) -> Result<i32> {
        Ok(self.known(self.value(index), 32)? as i32)
    }

    /// A `long`, or as `u64` a `size_t`.
    pub fn long(&mut self, index: usize) -> Result<i64> {
        Ok(self.known(self.value(index), 64)? as i64)
    }

    pub fn pointer(&mut self, index: usize) -> Result<Pointer> {
        let (value, name) = (self.value(index), self.name());
        self.address(value, Use::Argument(name))
    }

    pub fn read_int(&mut self, from: Pointer) -> Result<i32> {
        let value = self.load(from, INT)?;
        Ok(self.known(value, 32)? as i32)
    }

    pub fn read_pointer(&mut self, from: Pointer) -> Result<Pointer> {
        let (value, name) = (self.load(from, Ty::Ptr)?, self.name());
        self.address(value, Use::Argument(name))
    }

    /// Stores an `int`, a `long`, a `double`, a pointer or any [`Argument`] that is not wide.
    pub fn write(&mut self, to: Pointer, value: impl Into<Argument>) -> Result<()> {
        let Argument { ty, value, .. } = value.into();
        self.store(to, ty, value)
    }

    /// A string without its terminator, or its first `most` bytes.
    pub fn read_string(&mut self, start: Pointer, most: usize) -> Result<Vec<u8>> {
        const STRIDE: usize = 64;
        let mut text = Vec::new();
        while text.len() < most {
            let at = start.plus(text.len() as i64);
            let offset = self.bounds(at, 1, Access::Read)?.start;
            let block = self.block(at);
            let stretch = offset..block.len().min(offset + STRIDE.min(most - text.len()));
            let plain = block.plain(stretch).filter(|_| self.machine.memory.watches().is_empty());
            let before = text.len();
            match plain {
                Some(bytes) => text.extend_from_slice(bytes),
                None => {
                    let byte = self.load(at, Ty::Int(8))?;
                    text.push(self.known(byte, 8)? as u8);
                }
            }
            if let Some(end) = text[before..].iter().position(|byte| *byte == 0) {
                text.truncate(before + end);
                break;
            }
        }
        Ok(text)
    }

    /// The string that an argument points to.
    pub fn string(&mut self, index: usize) -> Result<Vec<u8>> {
        let start = self.pointer(index)?;
        self.read_string(start, usize::MAX)
    }

    /// Makes bytes fit to leave the rank: their addresses become foreign, and their inputs shared.
    pub fn export(&mut self, block: &mut Block) {
        let Interpreter { machine, world, effects, .. } = &mut self.interpreter;
        for pointer in block.estrange(Mark::foreign(machine.rank)) {
            machine.memory.expose(pointer);
        }
        if block.terms().next().is_some() {
            let variables = world.terms.variables_in(block.terms());
            effects.published.extend(machine.inputs.share(
                &mut world.terms,
                machine.rank,
                &variables,
            ));
        }
    }
}

impl csp::Contents for Block {
    fn digest(&self) -> u128 {
        csp::digest(self)
    }
}
