//! Which registers hold different values at the same time.

use std::collections::BTreeSet;

use super::Draft;
use ir::code::{Instr, Reg};
use ir::liveness::step_back;

/// Beyond this many pairs the graph would cost more than sharing registers saves.
const MAX_EDGES: usize = 20_000_000;

/// For each register, those that it cannot share with, possibly repeated. `None` if too many.
pub fn graph(draft: &Draft) -> Option<Vec<Vec<Reg>>> {
    let mut graph = vec![Vec::new(); draft.registers.len()];
    let mut edges = 0;
    let mut define = |written: Reg, live: &BTreeSet<Reg>, equal: Option<Reg>| {
        let pointer = |reg: Reg| draft.registers[reg.0 as usize].pointer;
        for &other in live {
            if other != written && Some(other) != equal && pointer(other) == pointer(written) {
                graph[written.0 as usize].push(other);
                graph[other.0 as usize].push(written);
            }
        }
        edges += live.len();
        edges <= MAX_EDGES
    };
    let mut fits = true;
    for (number, (block, live)) in draft.blocks.iter().zip(draft.live_out()).enumerate() {
        let mut live = BTreeSet::from_iter(live);
        for (instr, _) in block.iter().rev() {
            let equal = match *instr {
                Instr::Move { src, .. } => Some(src),
                _ => None,
            };
            // The results of one call differ from each other even if they are never read.
            instr.each_written(|reg| live.extend([reg]));
            instr.each_written(|reg| fits = fits && define(reg, &live, equal));
            step_back(&mut live, instr, |reg| draft.constant(reg).is_some());
        }
        if number == 0 {
            live.extend(draft.parameters.iter().map(|parameter| parameter.reg));
            fits =
                fits && draft.parameters.iter().all(|parameter| define(parameter.reg, &live, None));
        }
    }
    fits.then_some(graph)
}
