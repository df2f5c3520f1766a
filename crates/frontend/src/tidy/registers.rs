//! Lets values share a register where they never differ while both are live.

use super::{Draft, Register, interference};
use ir::code::{Instr, Reg};

fn can_share(register: Register) -> bool {
    register.constant.is_none() && !register.paired
}

/// Merges the two sides of each move that allows it. This forwards the loads of a promoted variable
/// to their uses, and computes what is stored straight into the variable.
pub fn coalesce(draft: &mut Draft) {
    let Some(mut graph) = interference::graph(draft) else { return };
    let mut parent: Vec<Reg> = (0..graph.len() as u32).map(Reg).collect();
    for (instr, _) in draft.blocks.iter().flatten() {
        let Instr::Move { dst, src } = *instr else { continue };
        if ![dst, src].iter().all(|reg| can_share(draft.registers[reg.0 as usize])) {
            continue;
        }
        let mut pair = [root(&mut parent, dst), root(&mut parent, src)];
        pair.sort_by_key(|reg| graph[reg.0 as usize].len());
        let [small, large] = pair;
        if small != large
            && graph[small.0 as usize].iter().all(|&other| root(&mut parent, other) != large)
        {
            parent[small.0 as usize] = large;
            let moved = std::mem::take(&mut graph[small.0 as usize]);
            graph[large.0 as usize].extend(moved);
        }
    }
    draft.rename(|reg| root(&mut parent, reg));
}

fn root(parent: &mut [Reg], mut reg: Reg) -> Reg {
    while parent[reg.0 as usize] != reg {
        parent[reg.0 as usize] = parent[parent[reg.0 as usize].0 as usize];
        reg = parent[reg.0 as usize];
    }
    reg
}

/// Numbers the registers of the frame, and returns its constants and which registers hold pointers.
pub fn assign(draft: &mut Draft, share: bool) -> (Vec<u64>, Vec<bool>) {
    let graph = share.then(|| interference::graph(draft)).flatten();
    let mut used: Vec<bool> = draft.registers.iter().map(|register| register.paired).collect();
    draft.parameters.iter().for_each(|parameter| used[parameter.reg.0 as usize] = true);
    for (instr, _) in draft.blocks.iter().flatten() {
        instr.each_read(|reg| used[reg.0 as usize] = true);
        instr.each_written(|reg| used[reg.0 as usize] = true);
    }
    let mut order: Vec<usize> = (0..used.len()).filter(|&index| used[index]).collect();
    order.sort_by_key(|&index| draft.registers[index].constant.is_none());

    let mut frame: Vec<Register> = Vec::new();
    let mut assigned = vec![None; used.len()];
    // The slots that can be shared, and the last register that a neighbour kept out of each slot.
    let mut shared = Vec::new();
    let mut barred = vec![usize::MAX; used.len()];
    for index in order {
        let register = draft.registers[index];
        let neighbours = graph.as_ref().filter(|_| can_share(register)).map(|graph| &graph[index]);
        let free = neighbours.and_then(|neighbours| {
            let taken = neighbours.iter().filter_map(|other| assigned[other.0 as usize]);
            taken.for_each(|slot: usize| barred[slot] = index);
            let fits =
                |&slot: &usize| barred[slot] != index && frame[slot].pointer == register.pointer;
            shared.iter().copied().find(fits)
        });
        assigned[index] = free.or_else(|| {
            shared.extend(can_share(register).then_some(frame.len()));
            frame.push(register);
            Some(frame.len() - 1)
        });
    }
    draft.rename(|reg| Reg(assigned[reg.0 as usize].expect("every named register is used") as u32));
    let constants = frame.iter().map_while(|register| register.constant).collect();
    (constants, frame.iter().map(|register| register.pointer).collect())
}
