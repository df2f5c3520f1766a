//! Reduction operations, and what the predefined ones do to packed data.

use std::sync::Arc;

use csp::operation::Agreed;
use ir::code::{BinaryOp, Conversion, Predicate, Ty};
use ir::program::FunctionId;

use self::Builtin::{Arithmetic, Bitwise, Extreme, Located, Logical, NoOp, Replace};
use crate::env::mpi::constants::{ERR_OP, OP_NULL};
use crate::env::mpi::datatypes::datatype::Datatype;
use crate::env::mpi::datatypes::predefined::{Basic, Class};
use crate::env::mpi::error::{function, success};
use crate::env::mpi::handle::Resource;
use crate::env::{Call, Shim};
use crate::exec::Result;
use crate::memory::Block;
use crate::term::{Scalar, Terms};
use crate::value::{Pointer, fingerprint};

pub const SHIMS: &[Shim] = &[
    function("MPI_Op_create", |call| {
        let (function, commutes) = (call.address_argument(0)?, call.int(1)? != 0);
        let operator = UserOperator { function: call.function(function.into())?, commutes };
        call.output_new(2, operator, |state| &mut state.operators)
    }),
    function("MPI_Op_free", |call| {
        let handle = call.handle_at(0)?;
        if let Operator::Builtin(name, _) = call.operator(handle)? {
            return Err(call.invalid(
                ERR_OP,
                format!("`{name}`"),
                "an operation from `MPI_Op_create`",
            ));
        }
        call.mpi_mut().operators.remove(handle);
        call.output(0, OP_NULL)?;
        success()
    }),
    function("MPI_Op_commutative", |call| {
        let handle = call.pointer(0)?;
        let commutes = match call.operator(handle)? {
            Operator::User(user) => user.commutes,
            Operator::Builtin(_, builtin) => !matches!(builtin, Replace | NoOp),
        };
        call.output(1, i32::from(commutes))?;
        success()
    }),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// The greater value if true, and otherwise the lesser.
    Extreme(bool),
    /// The same, with the lowest index that goes with it.
    Located(bool),
    Arithmetic(BinaryOp),
    Logical(BinaryOp),
    Bitwise(BinaryOp),
    Replace,
    NoOp,
}

fingerprint! { enum Builtin {
    Extreme(flag), Located(flag), Arithmetic(binary_op), Logical(binary_op), Bitwise(binary_op),
    Replace, NoOp
} }

/// In the order of their handles, which follow `MPI_OP_NULL`.
pub const BUILTINS: &[(&str, Builtin)] = &[
    ("MPI_MAX", Extreme(true)),
    ("MPI_MIN", Extreme(false)),
    ("MPI_SUM", Arithmetic(BinaryOp::Add)),
    ("MPI_PROD", Arithmetic(BinaryOp::Mul)),
    ("MPI_LAND", Logical(BinaryOp::And)),
    ("MPI_BAND", Bitwise(BinaryOp::And)),
    ("MPI_LOR", Logical(BinaryOp::Or)),
    ("MPI_BOR", Bitwise(BinaryOp::Or)),
    ("MPI_LXOR", Logical(BinaryOp::Xor)),
    ("MPI_BXOR", Bitwise(BinaryOp::Xor)),
    ("MPI_MAXLOC", Located(true)),
    ("MPI_MINLOC", Located(false)),
    ("MPI_REPLACE", Replace),
    ("MPI_NO_OP", NoOp),
];

#[derive(Clone, Debug)]
pub struct UserOperator {
    pub function: FunctionId,
    pub commutes: bool,
}

fingerprint! { struct UserOperator { function, commutes } }

impl Resource for UserOperator {
    const NOUN: &str = "reduction operation";
    const NULL: Pointer = OP_NULL;
    const NULL_NAME: &str = "MPI_OP_NULL";
    const ERROR: i32 = ERR_OP;
    const FREE: &str = "MPI_Op_free";
}

#[derive(Clone, Debug)]
pub enum Operator {
    Builtin(&'static str, Builtin),
    User(Arc<UserOperator>),
}

fingerprint! { enum Operator { Builtin(name, builtin), User(user_operator) } }

impl Operator {
    pub fn is_user_defined(&self) -> bool {
        matches!(self, Operator::User(_))
    }

    /// The standard lets ranks give different functions of their own.
    pub fn agreed(&self, call: &mut Call) -> Agreed {
        let value = match self {
            Operator::Builtin(name, _) => format!("`{name}`"),
            Operator::User(_) => {
                call.note_assumption(
                    "the functions that the ranks give to one reduction compute the same",
                );
                "from `MPI_Op_create`".to_owned()
            }
        };
        Agreed { what: "operation", value, fatal: false }
    }
}

impl Call<'_, '_> {
    pub(in crate::env::mpi) fn operator(&mut self, handle: Pointer) -> Result<Operator> {
        match handle.0.checked_sub(OP_NULL.0 + 1).and_then(|index| BUILTINS.get(index as usize)) {
            Some(&(name, builtin)) => Ok(Operator::Builtin(name, builtin)),
            None => Ok(Operator::User(self.resolve(handle, |state| &state.operators)?)),
        }
    }
}

impl Builtin {
    /// Whether its result depends on the order of values, and so on their signedness.
    pub fn compares(self) -> bool {
        matches!(self, Extreme(_) | Located(_))
    }

    /// Whether the standard defines it for a basic type, or for a pair of that and an index.
    pub fn accepts(self, basic: Basic, is_pair: bool) -> bool {
        // MPICH and Open MPI also take `MPI_CHAR` for a small integer.
        let integer = matches!(basic.class, Class::Signed | Class::Unsigned | Class::Character);
        match self {
            Replace | NoOp => true,
            Located(_) => is_pair,
            _ if is_pair => false,
            Extreme(_) => integer || basic.class == Class::Float,
            Arithmetic(_) => integer || matches!(basic.class, Class::Float | Class::Complex),
            Logical(_) => integer || basic.class == Class::Bool,
            Bitwise(_) => integer || basic.class == Class::Byte,
        }
    }

    /// Warns of a basic type that the standard does not list for it, and that only MPICH takes.
    pub fn check_portable(self, call: &mut Call, name: &str, basic: Basic) -> Result<()> {
        match (self, basic.primitive.name) {
            (Replace | NoOp, _) => Ok(()),
            (Logical(_), element @ "MPI_INTEGER") | (_, element @ "MPI_WCHAR") => call.non_portable_argument(
                format!("`{name}` with {element}"),
                "the standard does not define the operation for that datatype, and Open MPI aborts",
                "use one of C's integer datatypes, or `MPI_LOGICAL`",
            ),
            _ => Ok(()),
        }
    }

    /// Sets each packed element of `into` to itself combined with that of `next`, as far as both go.
    /// The datatype is made of one basic type, or of one sort of pair.
    pub fn combine(self, terms: &mut Terms, datatype: &Datatype, into: &mut Block, next: &Block) {
        let Some(basic) = datatype.segments.first().map(|segment| segment.basic) else { return };
        let (ty, half) = (scalar_type(basic), basic.alignment() as usize);
        // Where the index has the value's type, both are one segment.
        let index = datatype.segments.get(1).map_or(basic, |segment| segment.basic);
        let stride =
            (basic.bytes() + index.bytes() * u64::from(matches!(self, Located(_)))) as usize;
        for at in (0..into.len().min(next.len()) / stride).map(|element| element * stride) {
            if self == Replace {
                into.copy_from(at, next, at..at + stride);
                continue;
            }
            let (a, b) = (read(terms, into, at, ty), read(terms, next, at, ty));
            let result = match self {
                Arithmetic(op) if basic.class == Class::Complex => {
                    let (ai, bi) =
                        (read(terms, into, at + half, ty), read(terms, next, at + half, ty));
                    let (real, imaginary) = complex(terms, op, ty, (a, ai), (b, bi));
                    write(terms, into, at + half, ty, imaginary);
                    real
                }
                Arithmetic(op) | Bitwise(op) => terms.compute(on(ty, op), ty, a, b),
                Logical(op) => {
                    let [a, b] =
                        [a, b].map(|value| terms.test(Predicate::Ne, ty, value, Scalar::plain(0)));
                    let truth = terms.compute(op, Ty::Int(1), a, b);
                    terms.cast(Conversion::Bits, Ty::Int(1), ty, truth)
                }
                Extreme(greatest) | Located(greatest) => {
                    let beats = |terms: &mut Terms, x, y| {
                        if greatest { less(terms, basic, y, x) } else { less(terms, basic, x, y) }
                    };
                    let (a_wins, b_wins) = (beats(terms, a, b), beats(terms, b, a));
                    if let Located(_) = self {
                        let (int, at) = (scalar_type(index), at + basic.bytes() as usize);
                        let (i, j) = (read(terms, into, at, int), read(terms, next, at, int));
                        let lower = less(terms, index, j, i);
                        let index = [(lower, j), (a_wins, i), (b_wins, j)].into_iter();
                        let index = index
                            .fold(i, |rest, (holds, index)| terms.choose(int, holds, index, rest));
                        write(terms, into, at, int, index);
                    }
                    terms.choose(ty, b_wins, b, a)
                }
                Replace | NoOp => a,
            };
            write(terms, into, at, ty, result);
        }
    }
}

/// Of the value, or of each half of a complex one.
fn scalar_type(basic: Basic) -> Ty {
    match (basic.class, basic.alignment()) {
        (Class::Float | Class::Complex, 4) => Ty::F32,
        (Class::Float | Class::Complex, 8) => Ty::F64,
        (Class::Float | Class::Complex, _) => Ty::F80,
        (_, bytes) => Ty::Int(8 * bytes as u8),
    }
}

fn on(ty: Ty, op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Add if ty.is_float() => BinaryOp::FAdd,
        BinaryOp::Mul if ty.is_float() => BinaryOp::FMul,
        _ => op,
    }
}

fn less(terms: &mut Terms, basic: Basic, a: Scalar, b: Scalar) -> Scalar {
    let predicate = match basic.class {
        Class::Float => Predicate::Float(Predicate::LESS),
        Class::Unsigned => Predicate::ULt,
        _ => Predicate::SLt,
    };
    terms.test(predicate, scalar_type(basic), a, b)
}

fn complex(
    terms: &mut Terms,
    op: BinaryOp,
    ty: Ty,
    a: (Scalar, Scalar),
    b: (Scalar, Scalar),
) -> (Scalar, Scalar) {
    if op == BinaryOp::Add {
        return (
            terms.compute(BinaryOp::FAdd, ty, a.0, b.0),
            terms.compute(BinaryOp::FAdd, ty, a.1, b.1),
        );
    }
    let [rr, ii, ri, ir] = [(a.0, b.0), (a.1, b.1), (a.0, b.1), (a.1, b.0)]
        .map(|(x, y)| terms.compute(BinaryOp::FMul, ty, x, y));
    (terms.compute(BinaryOp::FSub, ty, rr, ii), terms.compute(BinaryOp::FAdd, ty, ri, ir))
}

fn read(terms: &mut Terms, block: &Block, at: usize, ty: Ty) -> Scalar {
    let low = block.get(at, (ty.bytes() as usize).min(8), terms);
    if !ty.is_wide() {
        return low.into();
    }
    let high = block.get(at + 8, ty.bytes() as usize - 8, terms);
    terms.join(low, high)
}

fn write(terms: &mut Terms, block: &mut Block, at: usize, ty: Ty, scalar: Scalar) {
    if !ty.is_wide() {
        return block.set(at, ty.bytes() as usize, scalar.value());
    }
    let [low, high] = terms.split(scalar);
    block.set(at, 8, low);
    block.set(at + 8, ty.bytes() as usize - 8, high);
}
