//! Turns the plain translation of a function into short code for a small frame.
//!
//! Nothing here removes or reorders a load, a store, a division or a call, so every fault stays.

mod control;
mod dead_code;
mod interference;
mod registers;

use ir::code::{Callee, Instr, Operand, Pc, Reg};
use ir::liveness;
use ir::program::{Body, FunctionId, Position};

/// A register of a [`Draft`].
#[derive(Clone, Copy)]
pub struct Register {
    pub pointer: bool,
    pub constant: Option<u64>,
    /// Whether it is a half of a wide scalar, and so must stay beside the other.
    pub paired: bool,
}

/// Its last instruction, and no other, has targets. They are numbers of blocks.
pub type Block = Vec<(Instr, Position)>;

/// A function with a register for every value. Block 0 is its entry; an empty block is never reached.
#[derive(Default)]
pub struct Draft {
    pub parameters: Vec<Operand>,
    pub variadic: bool,
    pub registers: Vec<Register>,
    pub blocks: Vec<Block>,
    /// The blocks in the order of the final code.
    pub order: Vec<u32>,
    /// The functions that it calls which may return twice.
    pub returns_twice: Vec<FunctionId>,
}

impl Draft {
    pub fn constant(&self, reg: Reg) -> Option<u64> {
        self.registers[reg.0 as usize].constant
    }

    fn live_out(&self) -> Vec<Vec<Reg>> {
        let blocks = self
            .blocks
            .iter()
            .map(|block| (block.iter().map(|(instr, _)| instr), successors(block)));
        liveness::live_out(blocks, self.registers.len(), |reg| self.constant(reg).is_some())
    }

    fn rename(&mut self, mut rename: impl FnMut(Reg) -> Reg) {
        self.parameters.iter_mut().for_each(|parameter| parameter.reg = rename(parameter.reg));
        for block in &mut self.blocks {
            block.iter_mut().for_each(|(instr, _)| instr.rename(&mut rename));
            block.retain(|(instr, _)| !matches!(instr, Instr::Move { dst, src } if dst == src));
        }
    }

    pub fn finish(mut self) -> Body {
        dead_code::remove(&mut self);
        // The edges from a `longjmp` back to its `setjmp` are unknown, so such a function
        // shares no registers.
        let share = self.returns_twice.is_empty();
        if share {
            registers::coalesce(&mut self);
        }
        control::simplify(&mut self);
        dead_code::remove(&mut self);
        control::simplify(&mut self);
        let (constants, pointers) = registers::assign(&mut self, share);
        let (code, positions): (Vec<_>, _) =
            control::lay_out(self.blocks, &self.order).into_iter().unzip();
        let returns_twice = |instr: &Instr| match instr {
            Instr::Call(call) => {
                matches!(call.callee, Callee::Direct(id) if self.returns_twice.contains(&id))
            }
            _ => false,
        };
        let returns_twice =
            (0..code.len() as Pc).filter(|&pc| returns_twice(&code[pc as usize])).collect();
        let mut body = Body::new(constants, pointers, code, positions);
        (body.parameters, body.variadic) = (self.parameters, self.variadic);
        body.returns_twice = returns_twice;
        body
    }
}

fn successors(block: &Block) -> Vec<u32> {
    block.last().and_then(|(instr, _)| instr.targets()).unwrap_or_default()
}
