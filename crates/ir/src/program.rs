//! A whole linked program: its functions, its data, and where they stand in the source.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::code::{Instr, Operand, Pc, Ty};
use crate::liveness::Liveness;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TypeId(pub u32);

/// An address holds its object's number in the high half and its offset, plus this, in the low
/// half. The bias lets a pointer step before its object and still name it.
pub const OFFSET_BIAS: u64 = 1 << 30;

/// The address of the first byte of an object. Object 0 is nothing. The functions come next, then
/// the globals, each in the order of [`Program`].
pub const fn address_of(object: u32) -> u64 {
    (object as u64) << 32 | OFFSET_BIAS
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Program {
    pub functions: Vec<Function>,
    /// The read-only ones come first.
    pub globals: Vec<Global>,
    pub variables: Vec<Variable>,
    pub types: Vec<CType>,
    pub files: Vec<SourceFile>,
    /// In the order in which they run.
    pub constructors: Vec<FunctionId>,
    /// In the order in which they run.
    pub destructors: Vec<FunctionId>,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    /// The function that an address points to.
    pub fn function_at(&self, address: u64) -> Option<FunctionId> {
        let object = (address >> 32) as u32;
        let index =
            object.checked_sub(1).filter(|&index| (index as usize) < self.functions.len())?;
        (address == address_of(object)).then_some(FunctionId(index))
    }

    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        let index = self.functions.iter().position(|f| f.name == name)?;
        Some(FunctionId(index as u32))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// As the user spelled it.
    pub name: Arc<str>,
    /// Where to read it.
    pub path: Arc<std::path::Path>,
    /// Whether it is a system or built-in header, and so no place to point a finding at.
    pub system: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Position {
    /// An index into [`Program::files`].
    pub file: u32,
    /// From 1, or 0 if the IR has no debug information.
    pub line: u32,
    /// In bytes from 1, or 0 if unknown.
    pub column: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    /// `None` for a function that is only declared.
    pub body: Option<Body>,
}

/// Every register that the code names is below `pointers.len()`, every target is below
/// `code.len()`, and the last instruction does not fall through.
#[derive(Debug, Serialize, Deserialize)]
pub struct Body {
    pub parameters: Vec<Operand>,
    pub variadic: bool,
    /// The values of the first registers, which no instruction writes.
    pub constants: Vec<u64>,
    /// For each register, whether it holds pointers. A register never changes its kind.
    pub pointers: Vec<bool>,
    pub code: Vec<Instr>,
    /// One for each instruction. One without a position of its own has that of a neighbour.
    pub positions: Vec<Position>,
    /// The calls of `setjmp` and its kin. What is live after one keeps its register throughout.
    pub returns_twice: Vec<Pc>,
    #[serde(skip)]
    pub(crate) liveness: OnceLock<Liveness>,
}

impl Body {
    /// A function without parameters. `positions` has one entry for each instruction.
    pub fn new(
        constants: Vec<u64>,
        pointers: Vec<bool>,
        code: Vec<Instr>,
        positions: Vec<Position>,
    ) -> Self {
        Self {
            parameters: Vec::new(),
            variadic: false,
            constants,
            pointers,
            positions,
            code,
            returns_twice: Vec::new(),
            liveness: OnceLock::new(),
        }
    }

    /// If the call at `pc` handles exceptions, the address of its table of clauses, and where
    /// unwinding goes on.
    ///
    /// Such a call is followed by a switch on that address, whose one case is the landing pad. The
    /// switch never takes it, but makes it an edge like any other for whatever analyses the code.
    pub fn landing_pad(&self, pc: Pc) -> Option<(u64, Pc)> {
        let ends = |instr: &&Instr| matches!(instr, Instr::Call(_)) || instr.targets().is_some();
        match self.code.get(pc as usize + 1..)?.iter().find(ends)? {
            Instr::Switch { ty: Ty::Ptr, value, cases, .. } => {
                Some((*self.constants.get(value.0 as usize)?, cases.first()?.1))
            }
            _ => None,
        }
    }

    /// A function without parameters, all of which stands at one position.
    pub fn synthetic(
        constants: Vec<u64>,
        pointers: Vec<bool>,
        code: Vec<Instr>,
        position: Position,
    ) -> Self {
        let positions = vec![position; code.len()];
        Self::new(constants, pointers, code, positions)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Global {
    pub variable: VariableId,
    /// The name that the linker knows.
    pub symbol: String,
    pub read_only: bool,
    /// `None` for a global that is only declared, such as `stdout`.
    pub contents: Option<Contents>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Contents {
    /// The first bytes. The rest, up to the variable's size, are zero.
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    /// The offsets at which `bytes` holds an address.
    pub pointers: Vec<u64>,
}

/// A local or global variable, or a temporary.
#[derive(Debug, Serialize, Deserialize)]
pub struct Variable {
    /// Its name in the source. Temporaries and string literals have none.
    pub name: Option<String>,
    pub declared: Position,
    /// In bytes; for a variable-length array, of one element.
    pub size: u64,
    /// For a variable-length array, the type of one element.
    pub ty: Option<TypeId>,
}

/// A declared C type, with typedefs and qualifiers removed. An enum is its integer type.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum CType {
    /// `name` is C's own, such as `unsigned long` or `double`.
    Scalar {
        name: String,
        class: ScalarClass,
        size: u64,
    },
    Array {
        element: TypeId,
        size: u64,
    },
    /// Fields by offset, without bit-fields.
    Struct {
        fields: Vec<(u64, TypeId)>,
        size: u64,
    },
    /// A union, or anything else whose bytes have no single type.
    Untyped {
        size: u64,
    },
}

impl CType {
    pub fn size(&self) -> u64 {
        match *self {
            CType::Scalar { size, .. }
            | CType::Array { size, .. }
            | CType::Struct { size, .. }
            | CType::Untyped { size } => size,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ScalarClass {
    Bool,
    Char,
    Signed,
    Unsigned,
    Float,
    Complex,
    Pointer,
}
