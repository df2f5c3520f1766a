//! Removes the instructions that cannot fail and whose result nobody reads.

use std::collections::BTreeSet;

use super::Draft;
use ir::code::{Conversion, Instr};
use ir::liveness::step_back;

pub fn remove(draft: &mut Draft) {
    // A removal can free a definition in another block; few chains are longer than this.
    for _ in 0..2 {
        let live_out = draft.live_out();
        let mut changed = false;
        for (block, live) in draft.blocks.iter_mut().zip(live_out) {
            let mut live = BTreeSet::from_iter(live);
            block.reverse();
            block.retain(|(instr, _)| {
                let mut needed = !is_pure(instr);
                instr.each_written(|reg| needed |= live.contains(&reg));
                if needed {
                    step_back(&mut live, instr, |reg| {
                        draft.registers[reg.0 as usize].constant.is_some()
                    });
                }
                changed |= !needed;
                needed
            });
            block.reverse();
        }
        if !changed {
            break;
        }
    }
}

/// Only what the translation itself leaves behind.
fn is_pure(instr: &Instr) -> bool {
    matches!(
        instr,
        Instr::Move { .. }
            | Instr::Undefine { .. }
            | Instr::Offset { .. }
            | Instr::Convert { conversion: Conversion::SignExtend, .. }
    )
}
