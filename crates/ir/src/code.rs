//! Register code: the instructions that a function is lowered to.
//!
//! A register holds up to 64 bits, zero-extended. Vectors and aggregates are split into their
//! scalars. A [wide](Ty::is_wide) scalar takes two adjacent registers, low half first, and is named
//! by the first. Instructions that only move data ([`Instr::Move`], [`Instr::Select`],
//! [`Instr::Load`], [`Instr::Store`]) handle one register each.

use serde::{Deserialize, Serialize};

use crate::program::{FunctionId, TypeId, VariableId};

/// An index into the frame of the running function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Reg(pub u32);

/// An index into the code of the running function.
pub type Pc = u32;

/// The type of a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Ty {
    /// An integer of 1 to 128 bits.
    Int(u8),
    Ptr,
    F32,
    F64,
    /// `long double`: the significand in the low register, sign and exponent in the high one.
    F80,
}

impl Ty {
    pub fn bits(self) -> u32 {
        match self {
            Ty::Int(bits) => bits.into(),
            Ty::F32 => 32,
            Ty::Ptr | Ty::F64 => 64,
            Ty::F80 => 80,
        }
    }

    /// The bytes that a load or a store touches.
    pub fn bytes(self) -> u32 {
        self.bits().div_ceil(8)
    }

    pub fn is_wide(self) -> bool {
        self.bits() > 64
    }

    pub fn is_float(self) -> bool {
        matches!(self, Ty::F32 | Ty::F64 | Ty::F80)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    UDiv,
    SDiv,
    URem,
    SRem,
    And,
    Or,
    Xor,
    Shl,
    LShr,
    AShr,
    FAdd,
    FSub,
    FMul,
    FDiv,
    FRem,
}

/// "Greater" is lowered to "less" with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Predicate {
    Eq,
    Ne,
    ULt,
    ULe,
    SLt,
    SLe,
    /// True for the set of orderings given, as a sum of the constants below.
    Float(u8),
}

impl Predicate {
    pub const EQUAL: u8 = 1;
    pub const GREATER: u8 = 2;
    pub const LESS: u8 = 4;
    pub const UNORDERED: u8 = 8;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Conversion {
    /// Keeps the low bits and fills with zeros: `trunc`, `zext`, `bitcast`, `ptrtoint`, `inttoptr`.
    Bits,
    SignExtend,
    FloatToFloat,
    FloatToSigned,
    FloatToUnsigned,
    SignedToFloat,
    UnsignedToFloat,
}

/// Every instruction reads all its operands before it writes, so `dst` may be one of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Instr {
    /// Both registers hold pointers, or neither does.
    Move {
        dst: Reg,
        src: Reg,
    },
    /// `dst` becomes uninitialized: a variable that lives in a register, or LLVM's `undef`.
    Undefine {
        dst: Reg,
        variable: VariableId,
    },
    Binary {
        op: BinaryOp,
        ty: Ty,
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Compare {
        predicate: Predicate,
        ty: Ty,
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    Convert {
        conversion: Conversion,
        from: Ty,
        to: Ty,
        dst: Reg,
        src: Reg,
    },
    Select {
        ty: Ty,
        dst: Reg,
        condition: Reg,
        a: Reg,
        b: Reg,
    },
    /// `dst = base + index * scale`, where `index` is a signed integer of `index_bits` (1 to 64).
    Offset {
        dst: Reg,
        base: Reg,
        index: Reg,
        index_bits: u8,
        scale: i64,
    },
    Load {
        ty: Ty,
        dst: Reg,
        address: Reg,
    },
    Store {
        ty: Ty,
        address: Reg,
        src: Reg,
    },
    /// `memcpy` and `memmove`.
    Copy {
        to: Reg,
        from: Reg,
        length: Reg,
    },
    /// `memset`.
    Fill {
        to: Reg,
        byte: Reg,
        length: Reg,
    },
    /// A fresh, uninitialized stack object of `count` (64 bits) times the variable's size. It lives
    /// until [`Instr::Release`], [`Instr::StackRestore`] or the function's return.
    Allocate {
        dst: Reg,
        variable: VariableId,
        count: Reg,
    },
    /// Ends a stack object's lifetime. Does nothing if it has already ended.
    Release {
        address: Reg,
    },
    StackSave {
        dst: Reg,
    },
    /// Releases the objects allocated since the [`Instr::StackSave`] that gave `saved`.
    StackRestore {
        saved: Reg,
    },
    Jump {
        to: Pc,
    },
    Branch {
        condition: Reg,
        then: Pc,
        otherwise: Pc,
    },
    /// `cases` is sorted by value. `ty` is not wide. One on [`Ty::Ptr`] belongs to the call before
    /// it: see [`Body::landing_pad`](crate::program::Body::landing_pad).
    Switch {
        ty: Ty,
        value: Reg,
        cases: Box<[(u64, Pc)]>,
        otherwise: Pc,
    },
    Call(Box<Call>),
    Return {
        values: Box<[Operand]>,
    },
    Unreachable,
    /// What cannot be lowered, named for the user, as in "inline assembly".
    Unsupported {
        what: Box<str>,
    },
    /// An `Add`, `Sub` or `Mul` of signed integers, whose overflow is undefined: LLVM's `nsw`.
    Signed {
        op: BinaryOp,
        ty: Ty,
        dst: Reg,
        a: Reg,
        b: Reg,
    },
    /// The vector access that follows claims this alignment, of 16 bytes or more.
    RequireAlignment {
        address: Reg,
        bytes: u32,
    },
    /// The stack object that was just allocated is declared with this alignment. Only a program
    /// with an [`Instr::RequireAlignment`] has these.
    DeclareAlignment {
        address: Reg,
        bytes: u32,
    },
    /// Does nothing. It stands, with others like it, right before a call of an undefined function,
    /// and says what the source declares an argument to point to.
    Pointee {
        argument: u32,
        ty: TypeId,
    },
}

/// A scalar that crosses a call.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Operand {
    pub reg: Reg,
    pub ty: Ty,
}

/// The call's types need not be the callee's: old C calls functions that it never declared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Box<[Argument]>,
    pub results: Box<[Operand]>,
}

/// LLVM's intrinsics are calls to undefined functions, named without their type suffix
/// (`llvm.fabs`, `llvm.sadd.with.overflow`), on scalars. `fneg` is a call to `llvm.fneg` only for
/// `long double`; otherwise it flips the sign bit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Callee {
    Direct(FunctionId),
    Indirect(Reg),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Argument {
    pub value: Operand,
    /// For `byval`: the callee gets a copy of the memory that the value points to.
    pub by_value: Option<Layout>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub size: u64,
    pub align: u32,
}
