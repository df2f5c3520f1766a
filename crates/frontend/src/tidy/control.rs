//! Shortens chains of jumps, and puts the blocks in a row.

use super::{Block, Draft, successors};
use ir::code::{Instr, Pc, Reg, Ty};

/// How many blocks one jump is followed through. It also ends the walk round an empty loop.
const MAX_HOPS: usize = 8;

pub fn simplify(draft: &mut Draft) {
    for number in 0..draft.blocks.len() {
        for _ in 0..MAX_HOPS {
            if !(decide(draft, number) || absorb_test(draft, number)) {
                break;
            }
        }
    }
    for number in 0..draft.blocks.len() {
        if let Some((mut last, position)) = draft.blocks[number].last().cloned() {
            last.retarget(|to| destination(&draft.blocks, to));
            draft.blocks[number].pop();
            draft.blocks[number].push((last, position));
        }
    }
    clear_unreachable(&mut draft.blocks);
}

/// Where a jump to a block ends up, past the blocks that only jump.
fn destination(blocks: &[Block], mut block: u32) -> u32 {
    for _ in 0..MAX_HOPS {
        match blocks[block as usize][..] {
            [(Instr::Jump { to }, _)] => block = to,
            _ => break,
        }
    }
    block
}

/// Turns a branch on a value that the block itself has fixed into a jump. Clang makes these for
/// `&&`, and for leaving a scope by `break` or `return`.
fn decide(draft: &mut Draft, number: usize) -> bool {
    let known = |reg| known_at_end(draft, &draft.blocks[number], reg);
    let target = match draft.blocks[number].last() {
        Some(&(Instr::Branch { condition, then, otherwise }, _)) => {
            known(condition).map(|value| if value != 0 { then } else { otherwise })
        }
        // Its case is the landing pad of a call.
        Some((Instr::Switch { ty: Ty::Ptr, .. }, _)) => None,
        Some((Instr::Switch { value, cases, otherwise, .. }, _)) => known(*value).map(|value| {
            cases.iter().find(|case| case.0 == value).map_or(*otherwise, |case| case.1)
        }),
        _ => None,
    };
    let (Some(to), Some((last, _))) = (target, draft.blocks[number].last_mut()) else {
        return false;
    };
    *last = Instr::Jump { to };
    true
}

fn known_at_end(draft: &Draft, block: &Block, reg: Reg) -> Option<u64> {
    let writer = block.iter().rev().map(|(instr, _)| instr).find(|instr| {
        let mut writes = false;
        instr.each_written(|written| writes |= written == reg);
        writes
    });
    match writer {
        Some(&Instr::Move { src, .. }) => draft.constant(src),
        _ => draft.constant(reg),
    }
}

/// Replaces a jump to a block that only tests with a copy of the test. A loop then takes one branch
/// a round.
fn absorb_test(draft: &mut Draft, number: usize) -> bool {
    let Some(&(Instr::Jump { to }, _)) = draft.blocks[number].last() else { return false };
    let test = &draft.blocks[destination(&draft.blocks, to) as usize];
    let worthwhile = match test[..] {
        [(Instr::Branch { .. }, _)] | [(Instr::Compare { .. }, _), (Instr::Branch { .. }, _)] => {
            true
        }
        [(Instr::Switch { value, .. }, _)] => {
            known_at_end(draft, &draft.blocks[number], value).is_some()
        }
        _ => false,
    };
    if worthwhile {
        let test = test.clone();
        draft.blocks[number].pop();
        draft.blocks[number].extend(test);
    }
    worthwhile
}

fn clear_unreachable(blocks: &mut [Block]) {
    let mut reached = vec![false; blocks.len()];
    let mut pending = vec![0];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut reached[block as usize], true) {
            pending.extend(successors(&blocks[block as usize]));
        }
    }
    blocks
        .iter_mut()
        .zip(reached)
        .filter(|(_, reached)| !reached)
        .for_each(|(block, _)| block.clear());
}

/// The code of the blocks in `order`, without jumps to the next instruction.
pub fn lay_out(mut blocks: Vec<Block>, order: &[u32]) -> Block {
    let mut code: Block = Vec::new();
    let mut starts = vec![0; blocks.len()];
    for &number in order {
        if matches!(code.last(), Some(&(Instr::Jump { to }, _)) if to == number) {
            code.pop();
        }
        starts[number as usize] = code.len() as Pc;
        code.append(&mut blocks[number as usize]);
    }
    code.iter_mut().for_each(|(instr, _)| instr.retarget(|block| starts[block as usize]));
    code
}
