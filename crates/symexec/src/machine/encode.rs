//! Chooses the fast [`Op`] for each instruction, and checks what the fast loop takes on trust.

use std::fmt;

use ir::code::{BinaryOp, Conversion, Instr, Pc, Predicate, Reg, Ty};
use ir::program::Body;

use super::op::{At, Indexed, Op, Test, Three};
use crate::value::Value;

/// The most registers of a frame: the distance to each has to fit in an [`At`].
const MOST_REGISTERS: usize = u32::MAX as usize / size_of::<Value>();

/// A function's ops, one for each instruction. The fast loop relies on three things for memory
/// safety: every register is below `frame_size`, every target is an op, and the last op does not
/// fall through. Only [`Ops::new`] makes this type, and it checks them.
pub struct Ops {
    ops: Box<[Op]>,
    frame_size: usize,
}

/// How a function's code breaks the rules of [`Body`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    HugeFrame,
    Register,
    Target,
    FallsThrough,
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Malformed::HugeFrame => "it has too many registers",
            Malformed::Register => "a register lies outside its frame",
            Malformed::Target => "a jump leaves the function",
            Malformed::FallsThrough => "it runs past its last instruction",
        })
    }
}

impl Ops {
    pub fn new(body: &Body) -> Result<Self, Malformed> {
        validate(body)?;
        let singles: Vec<Op> = body.code.iter().map(single).collect();
        let pairs = singles.windows(2).map(|pair| fuse(pair[0], pair[1]).unwrap_or(pair[0]));
        let ops = pairs.chain(singles.last().copied()).collect();
        Ok(Self { ops, frame_size: body.pointers.len() })
    }

    #[inline]
    pub fn as_slice(&self) -> &[Op] {
        &self.ops
    }

    /// How many registers they need.
    #[inline]
    pub fn frame_size(&self) -> usize {
        self.frame_size
    }
}

fn validate(body: &Body) -> Result<(), Malformed> {
    let frame_size = body.pointers.len();
    if frame_size > MOST_REGISTERS {
        return Err(Malformed::HugeFrame);
    }
    let mut outside = body.constants.len() > frame_size;
    let mut check = |reg: Reg| outside |= reg.0 as usize >= frame_size;
    for instr in &body.code {
        instr.each_read(&mut check);
        instr.each_written(&mut check);
        if instr.targets().into_iter().flatten().any(|pc: Pc| pc as usize >= body.code.len()) {
            return Err(Malformed::Target);
        }
    }
    if outside {
        return Err(Malformed::Register);
    }
    body.code.last().and_then(Instr::targets).map(drop).ok_or(Malformed::FallsThrough)
}

/// The op that does two instructions at once. The second instruction keeps its own op, since it may
/// be the target of a jump.
fn fuse(first: Op, second: Op) -> Option<Op> {
    let same = |a: At, b: At| a.0 == b.0;
    let addend =
        |product: Three, sum: Three| match (same(sum.a, product.dst), same(sum.b, product.dst)) {
            (true, false) => Some(sum.b),
            (false, true) => Some(sum.a),
            _ => None,
        };
    Some(match (first, second) {
        (Op::Compare(test, t), Op::Branch(on, then, otherwise)) if same(on, t.dst) => {
            Op::CompareBranch(test, t, then, otherwise)
        }
        (Op::Add(spare, t), Op::Jump(to)) => Op::AddJump(spare, t, to),
        (Op::AddInt(t), Op::Jump(to)) => Op::AddIntJump(t, to),
        (Op::AddLong(t), Op::Jump(to)) => Op::AddLongJump(t, to),
        (Op::Mul(spare, t), Op::Add(alike, sum)) if spare == alike => {
            Op::MulAdd(spare, t, sum.dst, addend(t, sum)?)
        }
        (Op::MulInt(t), Op::AddInt(sum)) => Op::MulAddInt(t, sum.dst, addend(t, sum)?),
        (Op::MulLong(t), Op::AddLong(sum)) => Op::MulAddLong(t, sum.dst, addend(t, sum)?),
        (Op::Offset(spare, at), access) => match access {
            Op::Load1(dst, address) if same(address, at.dst) => Op::OffsetLoad1(spare, at, dst),
            Op::Load4(dst, address) if same(address, at.dst) => Op::OffsetLoad4(spare, at, dst),
            Op::Load8(dst, address) if same(address, at.dst) => Op::OffsetLoad8(spare, at, dst),
            Op::LoadPointer(dst, address) if same(address, at.dst) => {
                Op::OffsetLoadPointer(spare, at, dst)
            }
            // These read what they store before the address is written.
            Op::Store4(_, src) | Op::Store8(_, src) if same(src, at.dst) => return None,
            Op::Store4(address, src) if same(address, at.dst) => Op::OffsetStore4(spare, at, src),
            Op::Store8(address, src) if same(address, at.dst) => Op::OffsetStore8(spare, at, src),
            _ => return None,
        },
        _ => return None,
    })
}

fn spare(ty: Ty) -> u8 {
    (64 - ty.bits()) as u8
}

fn at(reg: Reg) -> At {
    At(reg.0 * size_of::<Value>() as u32)
}

fn three(dst: Reg, a: Reg, b: Reg) -> Three {
    Three { dst: at(dst), a: at(a), b: at(b) }
}

fn single(instr: &Instr) -> Op {
    match *instr {
        Instr::Move { dst, src } => Op::Move(at(dst), at(src)),
        Instr::Binary { op, ty, dst, a, b } if !ty.is_wide() => binary(op, ty, three(dst, a, b)),
        Instr::Signed { op, ty, dst, a, b } => signed(op, ty, three(dst, a, b)),
        Instr::Compare { predicate, ty, dst, a, b } if !ty.is_wide() => {
            compare(predicate, ty, three(dst, a, b))
        }
        Instr::Convert { conversion, from, to, dst, src }
            if !from.is_wide() && !to.is_wide() && from != Ty::Ptr =>
        {
            let (dst, src) = (at(dst), at(src));
            match conversion {
                Conversion::Bits => Op::Truncate(spare(to), dst, src),
                Conversion::SignExtend => Op::SignExtend(spare(from), spare(to), dst, src),
                Conversion::FloatToSigned | Conversion::FloatToUnsigned => {
                    let is_signed = conversion == Conversion::FloatToSigned;
                    Op::FloatToInteger(from == Ty::F64, is_signed, spare(to), dst, src)
                }
                _ => Op::Convert(conversion, from, to, dst, src),
            }
        }
        Instr::Select { dst, condition, a, b, .. } => Op::Select(at(condition), three(dst, a, b)),
        Instr::Offset { dst, base, index, index_bits, scale } => match i32::try_from(scale) {
            Ok(scale) => {
                let (dst, base, index) = (at(dst), at(base), at(index));
                Op::Offset(64 - index_bits, Indexed { dst, base, index, scale })
            }
            Err(_) => Op::General,
        },
        Instr::Load { ty, dst, address } => {
            let ops = [Op::Load1, Op::Load2, Op::Load4, Op::Load8, Op::LoadPointer];
            access(ty, ops).map_or(Op::General, |op| op(at(dst), at(address)))
        }
        Instr::Store { ty, address, src } => {
            let ops = [Op::Store1, Op::Store2, Op::Store4, Op::Store8, Op::StorePointer];
            access(ty, ops).map_or(Op::General, |op| op(at(address), at(src)))
        }
        Instr::Jump { to } => Op::Jump(to),
        Instr::Branch { condition, then, otherwise } => Op::Branch(at(condition), then, otherwise),
        _ => Op::General,
    }
}

/// Picks from the ops for 1, 2, 4 and 8 bytes, and for a pointer.
fn access(ty: Ty, ops: [fn(At, At) -> Op; 5]) -> Option<fn(At, At) -> Op> {
    match ty.bits() {
        _ if ty == Ty::Ptr => Some(ops[4]),
        bits @ (8 | 16 | 32 | 64) => Some(ops[bits.ilog2() as usize - 3]),
        _ => None,
    }
}

fn binary(op: BinaryOp, ty: Ty, three: Three) -> Op {
    match (op, ty) {
        (BinaryOp::Add, _) => Op::Add(spare(ty), three),
        (BinaryOp::Sub, _) => Op::Sub(spare(ty), three),
        (BinaryOp::Mul, _) => Op::Mul(spare(ty), three),
        (BinaryOp::And, _) => Op::And(three),
        (BinaryOp::Or, _) => Op::Or(three),
        (BinaryOp::Xor, _) => Op::Xor(three),
        (BinaryOp::FAdd, Ty::F64) => Op::Add64(three),
        (BinaryOp::FSub, Ty::F64) => Op::Sub64(three),
        (BinaryOp::FMul, Ty::F64) => Op::Mul64(three),
        (BinaryOp::FDiv, Ty::F64) => Op::Div64(three),
        (BinaryOp::FAdd, _) => Op::Add32(three),
        (BinaryOp::FSub, _) => Op::Sub32(three),
        (BinaryOp::FMul, _) => Op::Mul32(three),
        (BinaryOp::FDiv, _) => Op::Div32(three),
        (_, Ty::Int(bits @ (32 | 64))) => Op::Integer(op, bits == 64, three),
        _ => Op::General,
    }
}

fn signed(op: BinaryOp, ty: Ty, three: Three) -> Op {
    match (op, ty) {
        (BinaryOp::Add, Ty::Int(32)) => Op::AddInt(three),
        (BinaryOp::Sub, Ty::Int(32)) => Op::SubInt(three),
        (BinaryOp::Mul, Ty::Int(32)) => Op::MulInt(three),
        (BinaryOp::Add, Ty::Int(64)) => Op::AddLong(three),
        (BinaryOp::Sub, Ty::Int(64)) => Op::SubLong(three),
        (BinaryOp::Mul, Ty::Int(64)) => Op::MulLong(three),
        _ => Op::General,
    }
}

fn compare(predicate: Predicate, ty: Ty, three: Three) -> Op {
    let (equal, greater, less) = (Predicate::EQUAL, Predicate::GREATER, Predicate::LESS);
    let (signed, accepts) = match predicate {
        Predicate::Float(accepts) if ty == Ty::F64 => return Op::Compare64(accepts, three),
        Predicate::Float(accepts) => return Op::Compare32(accepts, three),
        Predicate::Eq => (false, equal),
        Predicate::Ne => (false, less | greater),
        Predicate::ULt => (false, less),
        Predicate::ULe => (false, less | equal),
        Predicate::SLt => (true, less),
        Predicate::SLe => (true, less | equal),
    };
    let test = Test { spare: spare(ty), signed, accepts };
    let orders = ty == Ty::Ptr && !matches!(predicate, Predicate::Eq | Predicate::Ne);
    if orders { Op::Order(test, three) } else { Op::Compare(test, three) }
}
