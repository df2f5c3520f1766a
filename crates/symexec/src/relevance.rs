//! Which live registers can still bear on what a rank does.
//!
//! A counter or a sum that is only ever added to and printed would keep states apart that do exactly
//! the same. A register is irrelevant if every value computed from it ends in `printf` or nowhere,
//! and nothing on the way can trap. A saved state leaves it out, unless a run reads that output.

use ir::code::{BinaryOp, Call, Callee, Instr, Pc, Reg, Ty};
use ir::program::Body;
use rustc_hash::FxHashSet;

use crate::image::Image;
use crate::value::Pointer;

/// The live registers before `pc` that are not irrelevant.
pub fn relevant_before(image: &Image<'_>, body: &Body, pc: Pc) -> Box<[Reg]> {
    let kept = |reg: &Reg| {
        body.pointers[reg.0 as usize]
            || !body.returns_twice.is_empty()
            || matters(image, body, pc, *reg)
    };
    body.live_before(pc).into_iter().filter(kept).collect()
}

fn matters(image: &Image<'_>, body: &Body, pc: Pc, reg: Reg) -> bool {
    let (mut seen, mut waiting) = (FxHashSet::default(), vec![(pc, reg)]);
    while let Some((pc, reg)) = waiting.pop() {
        if !seen.insert((pc, reg)) {
            continue;
        }
        let instr = &body.code[pc as usize];
        let (mut reads, mut writes) = (false, false);
        instr.each_read(|read| reads |= read == reg);
        instr.each_written(|written| writes |= written == reg);
        if !writes {
            waiting.extend(
                instr.targets().unwrap_or_else(|| vec![pc + 1]).into_iter().map(|next| (next, reg)),
            );
        }
        match instr {
            _ if !reads => {}
            Instr::Binary {
                op: BinaryOp::UDiv | BinaryOp::SDiv | BinaryOp::URem | BinaryOp::SRem,
                ..
            } => return true,
            Instr::Move { .. }
            | Instr::Binary { .. }
            | Instr::Compare { .. }
            | Instr::Convert { .. } => {
                instr.each_written(|written| waiting.push((pc + 1, written)));
            }
            Instr::Call(call)
                if !body.pointers[reg.0 as usize] && only_prints(image, body, call) =>
            {
                instr.each_written(|written| waiting.push((pc + 1, written)));
            }
            _ => return true,
        }
    }
    false
}

/// Whether a call is to `printf` with a constant format that only prints the numbers it is given.
fn only_prints(image: &Image<'_>, body: &Body, call: &Call) -> bool {
    let Callee::Direct(callee) = call.callee else { return false };
    let (Some(function), Some((format, values))) =
        (image.program.functions.get(callee.0 as usize), call.arguments.split_first())
    else {
        return false;
    };
    let address = body.constants.get(format.value.reg.0 as usize).map(|bits| Pointer(*bits));
    let global = address
        .filter(|at| at.offset() == 0)
        .and_then(|at| image.global_at(at))
        .filter(|g| g.read_only);
    let Some(text) = global.and_then(|global| global.contents.as_ref()) else { return false };
    let is_conversion = |byte: &&u8| byte.is_ascii_alphabetic() && !b"hlLqjzt".contains(byte);
    let mut conversions =
        text.bytes.split(|byte| *byte == b'%').skip(1).map(|rest| rest.iter().find(is_conversion));
    function.name == "printf"
        && function.body.is_none()
        && !text
            .bytes
            .windows(2)
            .any(|pair| pair == b"%%" || pair == b"%m" || pair[1] == b'*' || pair[1] == b'$')
        && values.iter().all(|value| match conversions.next().flatten() {
            Some(b's' | b'n') => value.value.ty == Ty::Ptr,
            Some(b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'a' | b'A') => {
                value.value.ty.is_float()
            }
            _ => !value.value.ty.is_float(),
        })
}
