//! Which registers may still be read.

use std::collections::BTreeSet;

use crate::code::{Instr, Pc, Reg};
use crate::program::Body;

/// For each block, the registers that are live at its end, in order.
///
/// Each register is followed backwards from the blocks that read it, so the cost is the size of the
/// answer and not blocks times registers.
pub fn live_out<'a>(
    blocks: impl Iterator<Item = (impl Iterator<Item = &'a Instr>, Vec<u32>)>,
    registers: usize,
    is_constant: impl Fn(Reg) -> bool,
) -> Vec<Vec<Reg>> {
    // The blocks that read a register before they write it, and those that write it.
    let mut readers = vec![Vec::new(); registers];
    let mut writers = vec![Vec::new(); registers];
    let mut successors = Vec::new();
    for (block, (code, next)) in blocks.enumerate() {
        for instr in code {
            instr.each_read(|reg| {
                if !is_constant(reg) && writers[reg.0 as usize].last() != Some(&block) {
                    readers[reg.0 as usize].push(block);
                }
            });
            instr.each_written(|reg| writers[reg.0 as usize].push(block));
        }
        successors.push(next);
    }
    let predecessors = predecessors(&successors);

    let mut live_out = vec![Vec::new(); successors.len()];
    let mut written = vec![None; successors.len()];
    for (index, (mut pending, writers)) in readers.into_iter().zip(writers).enumerate() {
        let reg = Reg(index as u32);
        writers.into_iter().for_each(|block| written[block] = Some(reg));
        while let Some(block) = pending.pop() {
            for before in predecessors[block].iter().map(|&before| before as usize) {
                if live_out[before].last() != Some(&reg) {
                    live_out[before].push(reg);
                    if written[before] != Some(reg) {
                        pending.push(before);
                    }
                }
            }
        }
    }
    live_out
}

/// For each block, the blocks that lead to it.
pub fn predecessors(successors: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (block, next) in (0..).zip(successors) {
        next.iter().for_each(|&next| predecessors[next as usize].push(block));
    }
    predecessors
}

/// Turns the registers that are live after an instruction into those that are live before it.
pub fn step_back(live: &mut BTreeSet<Reg>, instr: &Instr, is_constant: impl Fn(Reg) -> bool) {
    instr.each_written(|reg| {
        live.remove(&reg);
    });
    instr.each_read(|reg| live.extend((!is_constant(reg)).then_some(reg)));
}

/// The liveness of a finished body, by block.
#[derive(Debug)]
pub(crate) struct Liveness {
    /// Where each block ends, exclusively.
    ends: Vec<Pc>,
    live_out: Vec<Vec<Reg>>,
}

impl Liveness {
    fn new(body: &Body) -> Self {
        let mut ends = BTreeSet::new();
        for (pc, instr) in (0..).zip(&body.code) {
            ends.extend(
                instr.targets().into_iter().flat_map(|targets| targets.into_iter().chain([pc + 1])),
            );
        }
        ends.remove(&0);
        let ends: Vec<Pc> = ends.into_iter().collect();
        let starts = [0].into_iter().chain(ends.iter().copied());
        let blocks = starts.zip(&ends).map(|(start, &end)| {
            let code = &body.code[start as usize..end as usize];
            let targets = code.last().and_then(Instr::targets).unwrap_or_else(|| vec![end]);
            (code.iter(), targets.into_iter().map(|to| block_of(&ends, to) as u32).collect())
        });
        let live_out = live_out(blocks, body.pointers.len(), |reg| body.is_constant(reg));
        Liveness { ends, live_out }
    }

    fn before(&self, body: &Body, pc: Pc) -> BTreeSet<Reg> {
        let block = block_of(&self.ends, pc);
        let mut live = self.live_out[block].iter().copied().collect();
        for instr in body.code[pc as usize..self.ends[block] as usize].iter().rev() {
            step_back(&mut live, instr, |reg| body.is_constant(reg));
        }
        live
    }
}

fn block_of(ends: &[Pc], pc: Pc) -> usize {
    ends.partition_point(|&end| end <= pc)
}

impl Body {
    /// The registers, in order and without the constants, that may be read before they are written
    /// once execution reaches `pc`. Every other register can be left out of a saved state.
    pub fn live_before(&self, pc: Pc) -> Vec<Reg> {
        let liveness = self.liveness.get_or_init(|| Liveness::new(self));
        let mut live = liveness.before(self, pc);
        for &call in &self.returns_twice {
            let mut resumed = liveness.before(self, call + 1);
            self.code[call as usize].each_written(|result| {
                resumed.remove(&result);
            });
            live.append(&mut resumed);
        }
        live.into_iter().collect()
    }

    fn is_constant(&self, reg: Reg) -> bool {
        (reg.0 as usize) < self.constants.len()
    }
}
