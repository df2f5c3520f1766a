//! Blocks, their terminators, and the moves that `phi`s become.

use llvm_ir::instruction::Phi;
use llvm_ir::{Instruction, Terminator};

use super::{Lowered, Lowering, Value};
use crate::llvm::label_address;
use crate::tidy::Draft;
use ir::code::{Instr, Operand, Ty};
use ir::program::address_of;

impl<'a> Lowering<'a> {
    pub(super) fn translate(mut self) -> Draft {
        let count = self.function.basic_blocks.len();
        self.draft.blocks = vec![Vec::new(); count];
        self.draft.variadic = self.function.is_var_arg;
        self.draft.returns_twice = self.callees_that_return_twice();
        // A `longjmp` restores registers and scopes as they were at the `setjmp`, so a function that
        // calls one keeps its variables in memory.
        if self.draft.returns_twice.is_empty() {
            self.place_locals();
        }
        // Each block comes after one that jumps to it, and so after the definitions that it uses.
        let mut pending = vec![0];
        let mut extras = vec![0..0; count];
        if let Err(what) = self.parameters() {
            self.give_up(what);
        }
        while let Some(number) = pending.pop() {
            if !self.draft.blocks[number as usize].is_empty() {
                continue;
            }
            self.block = number;
            let first_extra = self.draft.blocks.len() as u32;
            match self.translate_block(number as usize) {
                Ok(()) => pending
                    .extend(self.successors(&self.function.basic_blocks[number as usize].term)),
                Err(what) => {
                    self.block = number;
                    self.draft.blocks.truncate(first_extra as usize);
                    self.give_up(what);
                }
            }
            extras[number as usize] = first_extra..self.draft.blocks.len() as u32;
        }
        self.draft.order = (0..)
            .zip(extras)
            .flat_map(|(number, extra)| [number].into_iter().chain(extra))
            .collect();
        self.draft
    }

    fn parameters(&mut self) -> Lowered<()> {
        for parameter in &self.function.parameters {
            let value = self.fresh_value(&parameter.ty)?;
            self.draft.parameters.extend(&value);
            self.values.insert(&parameter.name, value);
        }
        Ok(())
    }

    fn translate_block(&mut self, number: usize) -> Lowered<()> {
        let block = &self.function.basic_blocks[number];
        let positions = &self.notes.positions[number];
        for (index, instruction) in block.instrs.iter().enumerate() {
            self.position = positions[index];
            self.instruction(instruction, (number, index))?;
        }
        self.position = positions[block.instrs.len()];
        let last = self.terminator(&block.term, number)?;
        self.emit(last);
        Ok(())
    }

    pub(super) fn successors(&self, terminator: &Terminator) -> Vec<u32> {
        let names = match terminator {
            Terminator::Br(jump) => vec![&jump.dest],
            Terminator::CondBr(branch) => vec![&branch.true_dest, &branch.false_dest],
            Terminator::Switch(switch) => {
                switch.dests.iter().map(|(_, to)| to).chain([&switch.default_dest]).collect()
            }
            Terminator::IndirectBr(jump) => jump.possible_dests.iter().collect(),
            _ => Vec::new(),
        };
        names.into_iter().map(|name| self.labels[name]).collect()
    }

    fn terminator(&mut self, terminator: &Terminator, number: usize) -> Lowered<Instr> {
        let successors = self.successors(terminator);
        let edges = successors.iter().map(|&to| self.edge(number as u32, to));
        let mut edges = edges.collect::<Lowered<Vec<u32>>>()?;
        Ok(match terminator {
            Terminator::Ret(exit) => {
                let values =
                    exit.return_operand.as_ref().map(|value| self.value(value)).transpose()?;
                Instr::Return { values: values.unwrap_or_default().into() }
            }
            Terminator::Br(_) => Instr::Jump { to: edges[0] },
            Terminator::CondBr(branch) => Instr::Branch {
                condition: self.scalar(&branch.condition)?.reg,
                then: edges[0],
                otherwise: edges[1],
            },
            Terminator::Switch(switch) => {
                let value = self.scalar(&switch.operand)?;
                let otherwise = edges.remove(switch.dests.len());
                self.switch(
                    value,
                    self.notes.cases[&number].iter().copied().zip(edges).collect(),
                    otherwise,
                )
            }
            Terminator::IndirectBr(jump) => {
                let label = self.scalar(&jump.operand)?;
                let is_data = |at: u64| at >> 32 > self.program.functions.len() as u64;
                // What became of an `invoke`. A label's address lies in its function.
                if let (true, &[otherwise, pad]) =
                    (self.known(label).is_some_and(is_data), &edges[..])
                {
                    let cases = [(0, pad)].into();
                    return Ok(Instr::Switch { ty: Ty::Ptr, value: label.reg, cases, otherwise });
                }
                let label = self.resize(label, Ty::Int(64));
                let function = address_of(self.notes.id.0 + 1);
                let labels =
                    successors.iter().map(|&to| label_address(function, to as usize).into());
                let otherwise = self.extra_block(|_| Instr::Unreachable);
                self.switch(label, labels.zip(edges).collect(), otherwise)
            }
            Terminator::Unreachable(_) => Instr::Unreachable,
            Terminator::CallBr(_) => return Err("inline assembly".into()),
            _ => return Err("exception handling".into()),
        })
    }

    fn switch(&mut self, value: Operand, mut cases: Vec<(u128, u32)>, otherwise: u32) -> Instr {
        if value.ty.is_wide() {
            let to = cases.into_iter().fold(otherwise, |otherwise, (case, then)| {
                self.extra_block(|this| Instr::Branch {
                    condition: this.equals(value, case).reg,
                    then,
                    otherwise,
                })
            });
            return Instr::Jump { to };
        }
        cases.sort_unstable();
        cases.dedup_by_key(|case| case.0);
        let cases = cases.into_iter().map(|(case, to)| (case as u64, to)).collect();
        Instr::Switch { ty: value.ty, value: value.reg, cases, otherwise }
    }

    /// Adds a block. `fill` emits its body and returns its terminator.
    fn extra_block(&mut self, fill: impl FnOnce(&mut Self) -> Instr) -> u32 {
        let extra = self.draft.blocks.len() as u32;
        self.draft.blocks.push(Vec::new());
        let current = std::mem::replace(&mut self.block, extra);
        let last = fill(self);
        self.emit(last);
        self.block = current;
        extra
    }

    /// The `phi`s of block `to`, each with its operand for the edge from block `from`.
    pub(super) fn incoming(
        &self,
        from: u32,
        to: u32,
    ) -> impl Iterator<Item = (&'a Phi, &'a llvm_ir::Operand)> + use<'a> {
        let blocks = &self.function.basic_blocks;
        let from = &blocks[from as usize].name;
        blocks[to as usize].instrs.iter().map_while(move |instruction| match instruction {
            Instruction::Phi(phi) => {
                Some((phi, &phi.incoming_values.iter().find(|(_, block)| block == from)?.0))
            }
            _ => None,
        })
    }

    pub(super) fn phi(&mut self, phi: &'a Phi) -> Lowered<Value> {
        if !self.values.contains_key(&phi.dest) {
            let value = self.fresh_value(&phi.to_type)?;
            self.values.insert(&phi.dest, value);
        }
        Ok(self.values[&phi.dest].clone())
    }

    /// The block to jump to for an edge: `to` itself, or one that first sets its `phi`s.
    fn edge(&mut self, from: u32, to: u32) -> Lowered<u32> {
        let (mut targets, mut sources) = (Vec::new(), Vec::new());
        for (phi, operand) in self.incoming(from, to) {
            targets.extend(self.phi(phi)?);
            sources.extend(self.value(operand)?);
        }
        if targets.is_empty() {
            return Ok(to);
        }
        let overlap =
            sources.iter().any(|source| targets.iter().any(|target| target.reg == source.reg));
        let set = |this: &mut Self| {
            let sources = if overlap { this.copy(&sources) } else { sources };
            this.assign(&targets, &sources);
        };
        if matches!(self.function.basic_blocks[from as usize].term, Terminator::Br(_)) {
            set(self);
            return Ok(to);
        }
        Ok(self.extra_block(|this| {
            set(this);
            Instr::Jump { to }
        }))
    }
}
