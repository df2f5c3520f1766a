//! Debug information, as far as the C interface shows it.

use std::ptr::null_mut;

use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;

use super::{Context, Value, bytes};

/// A piece of metadata.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(LLVMValueRef);

impl Node {
    fn metadata(self) -> LLVMMetadataRef {
        ffi!(LLVMValueAsMetadata(self.0))
    }

    pub fn kind(self) -> LLVMMetadataKind {
        ffi!(LLVMGetMetadataKind(self.metadata()))
    }

    /// Of anything but a string.
    pub fn operands(self) -> Vec<Option<Node>> {
        let mut operands = vec![null_mut(); ffi!(LLVMGetMDNodeNumOperands(self.0)) as usize];
        ffi!(LLVMGetMDNodeOperands(self.0, operands.as_mut_ptr()));
        operands.into_iter().map(|raw| (!raw.is_null()).then_some(Node(raw))).collect()
    }

    pub fn operand(self, index: usize) -> Option<Node> {
        *self.operands().get(index)?
    }

    /// An operand that is a string; empty if it is absent.
    pub fn string(self, index: usize) -> Vec<u8> {
        let mut length = 0;
        let string = self.operand(index).map(|node| ffi!(LLVMGetMDString(node.0, &mut length)));
        string.map_or_else(Vec::new, |start| bytes(start, length as usize))
    }

    /// What a `DIType` says of itself, or `None` for other metadata.
    pub fn type_facts(self) -> Option<TypeFacts> {
        use LLVMMetadataKind::*;
        let raw = self.metadata();
        let has = |flags| ffi!(LLVMDITypeGetFlags(raw)) & flags != 0;
        matches!(
            self.kind(),
            LLVMDIBasicTypeMetadataKind
                | LLVMDIDerivedTypeMetadataKind
                | LLVMDICompositeTypeMetadataKind
        )
        .then(|| TypeFacts {
            tag: ffi!(LLVMGetDINodeTag(raw)),
            size: ffi!(LLVMDITypeGetSizeInBits(raw)) / 8,
            offset: ffi!(LLVMDITypeGetOffsetInBits(raw)) / 8,
            bit_field: has(LLVMDIFlagBitField),
            is_static: has(LLVMDIFlagStaticMember),
            is_unplaced: has(LLVMDIFlagVirtual | LLVMDIFlagFwdDecl),
        })
    }
}

/// Sizes and offsets are in bytes.
pub struct TypeFacts {
    /// DWARF's `DW_TAG_*`.
    pub tag: u16,
    pub size: u64,
    pub offset: u64,
    pub bit_field: bool,
    /// Whether it is a static member, and so no part of an object.
    pub is_static: bool,
    /// Whether it is a virtual base or a class that is only declared, whose layout is not told.
    pub is_unplaced: bool,
}

impl Context {
    fn node(&self, metadata: LLVMMetadataRef) -> Option<Node> {
        (!metadata.is_null()).then(|| Node(ffi!(LLVMMetadataAsValue(self.raw, metadata))))
    }

    /// The `DILocation` of an instruction.
    pub fn location(&self, instruction: Value) -> Option<Node> {
        self.node(ffi!(LLVMInstructionGetDebugLoc(instruction.0)))
    }

    /// The `DILocation` of the call that a `DILocation` was inlined at.
    pub fn inlined_at(&self, location: Node) -> Option<Node> {
        self.node(ffi!(LLVMDILocationGetInlinedAt(location.metadata())))
    }

    /// The `DISubprogram` of a function.
    pub fn subprogram(&self, function: Value) -> Option<Node> {
        self.node(ffi!(LLVMGetSubprogram(function.0)))
    }

    /// The `DIGlobalVariable` of a global variable.
    pub fn global_variable(&self, global: Value) -> Option<Node> {
        let mut count = 0;
        let entries = ffi!(LLVMGlobalCopyAllMetadata(global.0, &mut count));
        let expression = (0..count as u32)
            .filter_map(|index| {
                self.node(ffi!(LLVMValueMetadataEntriesGetMetadata(entries, index)))
            })
            .find(|node| {
                matches!(node.kind(), LLVMMetadataKind::LLVMDIGlobalVariableExpressionMetadataKind)
            });
        ffi!(LLVMDisposeValueMetadataEntries(entries));
        expression?.operand(0)
    }

    /// The `DIFile`, line and column of a `DILocation`, a `DISubprogram` or a `DIVariable`.
    pub fn place(&self, node: Node) -> (Option<Node>, u32, u32) {
        let raw = node.metadata();
        let (file, line, column) = match node.kind() {
            LLVMMetadataKind::LLVMDILocationMetadataKind => ffi!((
                LLVMDIScopeGetFile(LLVMDILocationGetScope(raw)),
                LLVMDILocationGetLine(raw),
                LLVMDILocationGetColumn(raw)
            )),
            LLVMMetadataKind::LLVMDISubprogramMetadataKind => {
                ffi!((LLVMDIScopeGetFile(raw), LLVMDISubprogramGetLine(raw), 0))
            }
            _ => ffi!((LLVMDIVariableGetFile(raw), LLVMDIVariableGetLine(raw), 0)),
        };
        (self.node(file), line, column)
    }
}

impl Value {
    /// Of a metadata operand.
    pub fn node(self) -> Node {
        Node(self.0)
    }

    /// The value that a metadata operand wraps.
    pub fn wrapped(self) -> Option<Value> {
        let local = matches!(self.node().kind(), LLVMMetadataKind::LLVMLocalAsMetadataMetadataKind);
        local.then(|| self.node().operand(0)).flatten().map(|node| Value(node.0))
    }
}
