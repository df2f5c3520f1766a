//! The instructions of the fast loop.

use ir::code::{BinaryOp, Conversion, Pc, Ty};

/// A register, as its distance in bytes from the frame's first.
#[derive(Clone, Copy, Debug)]
pub struct At(pub u32);

/// The registers of `dst = a op b`.
#[derive(Clone, Copy, Debug)]
pub struct Three {
    pub dst: At,
    pub a: At,
    pub b: At,
}

/// An integer comparison.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    /// The bits above the operands' width.
    pub spare: u8,
    pub signed: bool,
    /// The orderings for which it holds.
    pub accepts: u8,
}

/// `dst = base + index * scale`.
#[derive(Clone, Copy, Debug)]
pub struct Indexed {
    pub dst: At,
    pub base: At,
    pub index: At,
    pub scale: i32,
}

/// A `u8` beside the operands is the number of bits above an integer's width.
#[derive(Clone, Copy, Debug)]
pub enum Op {
    General,
    Move(At, At),
    Add(u8, Three),
    Sub(u8, Three),
    Mul(u8, Three),
    And(Three),
    Or(Three),
    Xor(Three),
    /// Any other operation on integers of 32 or 64 bits.
    Integer(BinaryOp, bool, Three),
    /// `MulAdd(spare, product, dst, addend)` computes the product, and then `dst = product +
    /// addend`.
    MulAdd(u8, Three, At, At),
    /// A sum, and then a jump.
    AddJump(u8, Three, Pc),
    /// Signed arithmetic on 32 bits, and then on 64. They stop at an overflow.
    AddInt(Three),
    SubInt(Three),
    MulInt(Three),
    MulAddInt(Three, At, At),
    AddIntJump(Three, Pc),
    AddLong(Three),
    SubLong(Three),
    MulLong(Three),
    MulAddLong(Three, At, At),
    AddLongJump(Three, Pc),
    Add64(Three),
    Sub64(Three),
    Mul64(Three),
    Div64(Three),
    Add32(Three),
    Sub32(Three),
    Mul32(Three),
    Div32(Three),
    Compare(Test, Three),
    CompareBranch(Test, Three, Pc, Pc),
    /// An order between two addresses, which stops unless they are in one object.
    Order(Test, Three),
    Compare64(u8, Three),
    Compare32(u8, Three),
    Truncate(u8, At, At),
    SignExtend(u8, u8, At, At),
    Convert(Conversion, Ty, Ty, At, At),
    /// `FloatToInteger(is_double, is_signed, spare, dst, src)` stops unless the number fits well.
    FloatToInteger(bool, bool, u8, At, At),
    Select(At, Three),
    Offset(u8, Indexed),
    Load1(At, At),
    Load2(At, At),
    Load4(At, At),
    Load8(At, At),
    LoadPointer(At, At),
    Store1(At, At),
    Store2(At, At),
    Store4(At, At),
    Store8(At, At),
    StorePointer(At, At),
    OffsetLoad1(u8, Indexed, At),
    OffsetLoad4(u8, Indexed, At),
    OffsetLoad8(u8, Indexed, At),
    OffsetLoadPointer(u8, Indexed, At),
    OffsetStore4(u8, Indexed, At),
    OffsetStore8(u8, Indexed, At),
    Jump(Pc),
    Branch(At, Pc, Pc),
}
