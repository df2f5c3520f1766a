//! The whole state of one rank.

use std::hash::Hash;

use csp::automaton::Outcome;
use csp::{Rank, digest};
use ir::code::{Instr, Pc, Reg};
use ir::program::FunctionId;

use crate::env::{self, Argument, Continuation};
use crate::fingerprint::Fingerprint;
use crate::image::{Image, Place};
use crate::memory::Memory;
use crate::symbolic::{Inputs, TermId, Terms};
use crate::value::{Pointer, Value};

#[derive(Clone, Debug)]
pub struct Frame {
    pub function: FunctionId,
    /// The instruction that runs next, or the call that has not returned.
    pub pc: Pc,
    /// Where its registers begin.
    pub base: usize,
    /// Where its objects begin in [`Machine::stack`].
    pub first_object: usize,
    /// The variadic arguments, laid out as on the stack.
    pub variadics: Pointer,
    /// The external function at `pc`, if that has begun.
    pub suspended: Option<Box<Suspended>>,
}

/// An external function that is blocked, or has called back into the program.
#[derive(Clone, Debug, Hash)]
pub struct Suspended {
    pub callee: FunctionId,
    pub arguments: Vec<Argument>,
    pub continuation: Continuation,
    /// What it was blocked for, once that has come.
    pub outcome: Option<Outcome>,
    /// What the function that it called returned.
    pub returned: Option<Argument>,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub rank: Rank,
    pub frames: Vec<Frame>,
    /// Of all frames. While `packed`, only the live ones, one after the other.
    pub registers: Vec<Value>,
    packed: bool,
    /// The stack objects of all frames, oldest first. One that ended out of turn is null.
    pub stack: Vec<Pointer>,
    pub memory: Memory,
    pub inputs: Inputs,
    /// The term whose value the rank is blocked for.
    pub deciding: Option<TermId>,
    pub env: env::State,
}

impl Machine {
    /// A rank without a frame.
    pub fn new(rank: Rank, memory: Memory) -> Self {
        Self {
            rank,
            frames: Vec::new(),
            registers: Vec::new(),
            packed: false,
            stack: Vec::new(),
            memory,
            inputs: Inputs::default(),
            deciding: None,
            env: env::State::default(),
        }
    }

    #[inline]
    pub fn frame(&self) -> &Frame {
        self.frames.last().expect("a running rank has a frame")
    }

    #[inline]
    pub fn frame_mut(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a running rank has a frame")
    }

    pub fn place(&self, image: &Image<'_>) -> Place {
        image.code(self.frame().function).place(self.frame().pc)
    }

    /// Makes room for a function's registers at `base`, and loads its constants.
    pub fn prepare_registers(&mut self, image: &Image<'_>, function: FunctionId, base: usize) {
        let code = image.code(function);
        let (constants, end) = (&code.prepared().constants, base + code.body.pointers.len());
        if self.registers.len() < end {
            self.registers.resize(end, Value::default());
        }
        self.registers[base..base + constants.len()].copy_from_slice(constants);
    }

    /// Each relevant register's index, and whether it holds a pointer.
    fn live(&self, image: &Image<'_>) -> Vec<(usize, bool)> {
        let mut live = Vec::new();
        for (depth, frame) in self.frames.iter().enumerate() {
            let code = image.code(frame.function);
            let calling = depth + 1 < self.frames.len() || frame.suspended.is_some();
            let (pc, results) = match &code.body.code[frame.pc as usize] {
                Instr::Call(call) if calling => (frame.pc + 1, &call.results[..]),
                _ => (frame.pc, &[][..]),
            };
            let awaited = |reg: &&Reg| {
                results.iter().any(|r| r.reg == **reg || r.ty.is_wide() && r.reg.0 + 1 == reg.0)
            };
            let registers = code.relevant_before(image, pc).iter().filter(|reg| !awaited(reg));
            live.extend(
                registers
                    .map(|reg| (frame.base + reg.0 as usize, code.body.pointers[reg.0 as usize])),
            );
        }
        live
    }

    pub fn unpack(&mut self, image: &Image<'_>) {
        if std::mem::take(&mut self.packed) {
            let values = std::mem::take(&mut self.registers);
            for depth in 0..self.frames.len() {
                self.prepare_registers(image, self.frames[depth].function, self.frames[depth].base);
            }
            for ((index, _), value) in self.live(image).into_iter().zip(values) {
                self.registers[index] = value;
            }
        }
    }

    /// Drops what is dead, and returns a digest of the rest.
    pub fn fingerprint(&mut self, image: &Image<'_>, terms: &mut Terms) -> u128 {
        let live = self.live(image);
        if !std::mem::replace(&mut self.packed, true) {
            self.registers = live.iter().map(|(index, _)| self.registers[*index]).collect();
        }
        let mut print = Fingerprint::new(&self.memory);
        (self.rank, self.deciding, &self.stack, self.frames.len()).hash(&mut print);
        for frame in &self.frames {
            (frame.function, frame.pc, frame.first_object, frame.variadics, &frame.suspended)
                .hash(&mut print);
        }
        for ((_, pointer), value) in live.iter().zip(&self.registers) {
            if *pointer { value.hash_as_pointer(&mut print) } else { value.hash(&mut print) }
        }
        self.env.hash(&mut print);
        let (state, held) = print.complete();
        self.inputs.retain(terms, self.rank, &held);
        // The terms in a message that has not been stored yet were not seen.
        self.inputs.present |= !terms.is_empty()
            && self.frame().suspended.as_ref().is_some_and(|s| s.outcome.is_some());
        digest(&(state, &self.inputs))
    }

    /// Rewrites the terms in registers and memory. `change` gives a term or a constant.
    pub fn map_terms(&mut self, change: &mut impl FnMut(TermId) -> Value) {
        for register in &mut self.registers {
            if let Some(term) = register.term() {
                let new = change(term);
                *register = Value::new(new.bits, new.term(), register.poison(), register.mark());
            }
        }
        self.memory.map_terms(change);
    }
}
