//! Typed handles on LLVM's C interface, and the only `unsafe` code of the crate.
//!
//! A handle points into the [`Context`] that made it. Handles never leave [`super`], whose entry
//! points keep the context until they return. A method that names a kind of value in its
//! documentation is called on that kind only.

use std::ffi::{CStr, CString, c_char, c_void};
use std::iter::successors;
use std::ptr::null_mut;

use llvm_sys::analysis::{LLVMVerifierFailureAction, LLVMVerifyModule};
use llvm_sys::core::*;
use llvm_sys::debuginfo::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;
use llvm_sys::{LLVMDiagnosticSeverity, LLVMLinkage, LLVMOpcode, LLVMTypeKind, LLVMValueKind};

const X86_64_LAYOUT: &CStr =
    c"e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128";

/// Calls into LLVM.
macro_rules! ffi {
    ($call:expr) => {
        // SAFETY: the handles are alive and of the kind that the call needs (see the module's
        // documentation), and every buffer is passed with its true length.
        unsafe { $call }
    };
}

/// Copies `length` bytes that LLVM owns.
fn bytes(start: *const c_char, length: usize) -> Vec<u8> {
    if start.is_null() {
        return Vec::new();
    }
    ffi!(std::slice::from_raw_parts(start.cast(), length)).to_vec()
}

/// Takes over a string that LLVM allocated.
fn message(start: *mut c_char) -> String {
    if start.is_null() {
        return String::new();
    }
    let text = ffi!(CStr::from_ptr(start)).to_string_lossy().into_owned();
    ffi!(LLVMDisposeMessage(start));
    text
}

/// Owns every module, value and type.
pub struct Context {
    raw: LLVMContextRef,
    builder: LLVMBuilderRef,
    layout: LLVMTargetDataRef,
    /// The last error that LLVM reported. Without a handler it would end the process.
    error: *mut String,
}

extern "C" fn keep_error(info: LLVMDiagnosticInfoRef, error: *mut c_void) {
    if ffi!(LLVMGetDiagInfoSeverity(info)) == LLVMDiagnosticSeverity::LLVMDSError {
        let description = message(ffi!(LLVMGetDiagInfoDescription(info)));
        ffi!(*error.cast::<String>() = description);
    }
}

impl Context {
    pub fn new() -> Self {
        let raw = ffi!(LLVMContextCreate());
        let error = Box::into_raw(Box::<String>::default());
        ffi!(LLVMContextSetDiagnosticHandler(raw, Some(keep_error), error.cast()));
        let builder = ffi!(LLVMCreateBuilderInContext(raw));
        let layout = ffi!(LLVMCreateTargetData(X86_64_LAYOUT.as_ptr()));
        Context { raw, builder, layout, error }
    }

    /// Reads bitcode or textual IR.
    pub fn parse(&self, ir: &[u8]) -> Result<Module, String> {
        let (start, name) = (ir.as_ptr().cast(), c"".as_ptr());
        let buffer = ffi!(LLVMCreateMemoryBufferWithMemoryRangeCopy(start, ir.len(), name));
        let (mut module, mut error) = (null_mut(), null_mut());
        let parse = llvm_sys::ir_reader::LLVMParseIRInContext;
        match ffi!(parse(self.raw, buffer, &mut module, &mut error)) {
            0 => Ok(Module(module)),
            _ => Err(message(error)),
        }
    }

    pub fn link(&self, into: &Module, from: Module) -> Result<(), String> {
        match ffi!(llvm_sys::linker::LLVMLinkModules2(into.0, from.0)) {
            0 => Ok(()),
            _ => Err(ffi!((*self.error).clone())),
        }
    }

    /// The distance between array elements, or 0 for a type without a size.
    pub fn size_of(&self, ty: Type) -> u64 {
        let sized = ffi!(LLVMTypeIsSized(ty.0)) != 0 && !ty.is_scalable();
        if sized { ffi!(LLVMABISizeOfType(self.layout, ty.0)) } else { 0 }
    }

    /// Of a scalar type.
    pub fn bits_of(&self, ty: Type) -> u32 {
        ffi!(LLVMSizeOfTypeInBits(self.layout, ty.0)) as u32
    }

    /// Of a struct type.
    pub fn field_offset(&self, ty: Type, field: u32) -> u64 {
        ffi!(LLVMOffsetOfElement(self.layout, ty.0, field))
    }

    fn int64(&self, value: u64) -> LLVMValueRef {
        ffi!(LLVMConstInt(LLVMInt64TypeInContext(self.raw), value, 0))
    }

    /// The constant `inttoptr (i64 address to ptr)`.
    pub fn pointer(&self, address: u64, ty: Type) -> Value {
        let address = self.int64(address);
        Value(ffi!(LLVMConstIntToPtr(address, ty.0)))
    }

    /// The integer constant with the bits of a floating-point one.
    pub fn float_bits(&self, float: Value) -> Value {
        let bits = self.bits_of(float.ty());
        Value(ffi!(LLVMConstBitCast(float.0, LLVMIntTypeInContext(self.raw, bits))))
    }

    /// Inserts `call ty @callee(i64 argument)` before an instruction.
    pub fn insert_call(&self, before: Value, ty: Type, callee: Value, argument: u64) -> Value {
        let mut argument = self.int64(argument);
        let signature = ffi!(LLVMFunctionType(ty.0, &mut LLVMTypeOf(argument), 1, 0));
        ffi!(LLVMPositionBuilderBefore(self.builder, before.0));
        let name = c"".as_ptr();
        Value(ffi!(LLVMBuildCall2(self.builder, signature, callee.0, &mut argument, 1, name)))
    }

    pub fn declare_function(&self, module: &Module, name: &str) -> Value {
        let name = CString::new(name).unwrap_or_default();
        let ty = ffi!(LLVMFunctionType(LLVMVoidTypeInContext(self.raw), null_mut(), 0, 0));
        Value(ffi!(LLVMAddFunction(module.0, name.as_ptr(), ty)))
    }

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

impl Drop for Context {
    fn drop(&mut self) {
        ffi!(LLVMDisposeBuilder(self.builder));
        ffi!(LLVMDisposeTargetData(self.layout));
        ffi!(LLVMContextDispose(self.raw));
        drop(ffi!(Box::from_raw(self.error)));
    }
}

pub struct Module(LLVMModuleRef);

type Step = unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef;

fn list(first: LLVMValueRef, next: Step) -> Vec<Value> {
    successors(Value::new(first), |value| Value::new(ffi!(next(value.0)))).collect()
}

impl Module {
    pub fn target(&self) -> String {
        ffi!(CStr::from_ptr(LLVMGetTarget(self.0))).to_string_lossy().into_owned()
    }

    pub fn verify(&self) -> Result<(), String> {
        let mut error = null_mut();
        let action = LLVMVerifierFailureAction::LLVMReturnStatusAction;
        let broken = ffi!(LLVMVerifyModule(self.0, action, &mut error)) != 0;
        let error = message(error);
        if broken { Err(error) } else { Ok(()) }
    }

    pub fn functions(&self) -> Vec<Value> {
        list(ffi!(LLVMGetFirstFunction(self.0)), LLVMGetNextFunction)
    }

    pub fn globals(&self) -> Vec<Value> {
        list(ffi!(LLVMGetFirstGlobal(self.0)), LLVMGetNextGlobal)
    }

    /// The functions, global variables and aliases.
    pub fn symbols(&self) -> Vec<Value> {
        let aliases = list(ffi!(LLVMGetFirstGlobalAlias(self.0)), LLVMGetNextGlobalAlias);
        [self.functions(), self.globals(), aliases].concat()
    }

    pub fn append_assembly(&self, assembly: &str) {
        ffi!(LLVMAppendModuleInlineAsm(self.0, assembly.as_ptr().cast(), assembly.len()));
    }

    pub fn bitcode(&self) -> Vec<u8> {
        let buffer = ffi!(llvm_sys::bit_writer::LLVMWriteBitcodeToMemoryBuffer(self.0));
        let bitcode = bytes(ffi!(LLVMGetBufferStart(buffer)), ffi!(LLVMGetBufferSize(buffer)));
        ffi!(LLVMDisposeMemoryBuffer(buffer));
        bitcode
    }

    /// Turns debug records, which the C interface cannot read, into calls of `llvm.dbg.*`.
    pub fn expose_debug_records(&self) {
        ffi!(LLVMSetIsNewDbgInfoFormat(self.0, 0));
    }

    pub fn strip_debug_info(&self) {
        ffi!(LLVMStripModuleDebugInfo(self.0));
    }

    pub fn print(&self) -> String {
        ffi!(LLVMSetDataLayout(self.0, X86_64_LAYOUT.as_ptr()));
        message(ffi!(LLVMPrintModuleToString(self.0)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(LLVMValueRef);

impl Value {
    fn new(raw: LLVMValueRef) -> Option<Value> {
        (!raw.is_null()).then_some(Value(raw))
    }

    pub fn kind(self) -> LLVMValueKind {
        ffi!(LLVMGetValueKind(self.0))
    }

    pub fn ty(self) -> Type {
        Type(ffi!(LLVMTypeOf(self.0)))
    }

    /// Without the byte that marks a name fixed by an `asm` label.
    pub fn name(self) -> String {
        let mut length = 0;
        let name = bytes(ffi!(LLVMGetValueName2(self.0, &mut length)), length);
        String::from_utf8_lossy(name.strip_prefix(b"\x01").unwrap_or(&name)).into_owned()
    }

    pub fn clear_name(self) {
        ffi!(LLVMSetValueName2(self.0, c"".as_ptr(), 0));
    }

    pub fn print(self) -> String {
        message(ffi!(LLVMPrintValueToString(self.0)))
    }

    pub fn is_constant(self) -> bool {
        ffi!(LLVMIsConstant(self.0)) != 0
    }

    /// Of an instruction or a constant.
    pub fn operands(self) -> Vec<Value> {
        let count = ffi!(LLVMGetNumOperands(self.0)) as u32;
        (0..count).map(|index| Value(ffi!(LLVMGetOperand(self.0, index)))).collect()
    }

    /// Of an instruction.
    pub fn set_operand(self, index: usize, value: Value) {
        ffi!(LLVMSetOperand(self.0, index as u32, value.0));
    }

    /// Of an instruction or a constant expression.
    pub fn opcode(self) -> LLVMOpcode {
        match self.kind() {
            LLVMValueKind::LLVMConstantExprValueKind => ffi!(LLVMGetConstOpcode(self.0)),
            _ => ffi!(LLVMGetInstructionOpcode(self.0)),
        }
    }

    /// Of an instruction whose result is unused.
    pub fn erase(self) {
        ffi!(LLVMInstructionEraseFromParent(self.0));
    }

    /// The terminator of the block that a `phi` takes an operand from.
    pub fn incoming_terminator(self, index: usize) -> Value {
        Value(ffi!(LLVMGetBasicBlockTerminator(LLVMGetIncomingBlock(self.0, index as u32))))
    }

    /// Of an `alloca`.
    pub fn allocated_type(self) -> Type {
        Type(ffi!(LLVMGetAllocatedType(self.0)))
    }

    /// Of a `getelementptr`.
    pub fn source_element_type(self) -> Type {
        Type(ffi!(LLVMGetGEPSourceElementType(self.0)))
    }

    /// Of a function.
    pub fn parameters(self) -> Vec<Value> {
        list(ffi!(LLVMGetFirstParam(self.0)), LLVMGetNextParam)
    }

    /// Of a function.
    pub fn blocks(self) -> Vec<Value> {
        let present = |block: LLVMBasicBlockRef| (!block.is_null()).then_some(block);
        let first = present(ffi!(LLVMGetFirstBasicBlock(self.0)));
        successors(first, |&block| present(ffi!(LLVMGetNextBasicBlock(block))))
            .map(|block| Value(ffi!(LLVMBasicBlockAsValue(block))))
            .collect()
    }

    /// Of a block.
    pub fn instructions(self) -> Vec<Value> {
        let first = ffi!(LLVMGetFirstInstruction(LLVMValueAsBasicBlock(self.0)));
        list(first, LLVMGetNextInstruction)
    }

    /// Of a function, a global variable or an alias.
    pub fn linkage(self) -> LLVMLinkage {
        ffi!(LLVMGetLinkage(self.0))
    }

    /// Of a function, a global variable or an alias.
    pub fn set_linkage(self, linkage: LLVMLinkage) {
        ffi!(LLVMSetLinkage(self.0, linkage));
    }

    /// Of a function, a global variable or an alias.
    pub fn is_declaration(self) -> bool {
        ffi!(LLVMIsDeclaration(self.0)) != 0
    }

    /// Of a global variable.
    pub fn value_type(self) -> Type {
        Type(ffi!(LLVMGlobalGetValueType(self.0)))
    }

    /// Of a global variable.
    pub fn is_read_only(self) -> bool {
        ffi!(LLVMIsGlobalConstant(self.0)) != 0
    }

    /// Of a global variable.
    pub fn section(self) -> String {
        let name = ffi!(LLVMGetSection(self.0));
        if name.is_null() {
            String::new()
        } else {
            ffi!(CStr::from_ptr(name)).to_string_lossy().into()
        }
    }

    /// Of a global variable.
    pub fn initializer(self) -> Option<Value> {
        Value::new(ffi!(LLVMGetInitializer(self.0)))
    }

    /// Of a global variable.
    pub fn clear_initializer(self) {
        ffi!(LLVMSetInitializer(self.0, LLVMGetUndef(LLVMGlobalGetValueType(self.0))));
    }

    /// Of an integer constant of at most 64 bits.
    pub fn integer(self) -> u64 {
        ffi!(LLVMConstIntGetZExtValue(self.0))
    }

    /// Of a constant aggregate or vector.
    pub fn element(self, index: u32) -> Option<Value> {
        Value::new(ffi!(LLVMGetAggregateElement(self.0, index)))
    }

    /// The bytes of a constant, if it is an array of `i8` data.
    pub fn string(self) -> Option<Vec<u8>> {
        let data = self.kind() == LLVMValueKind::LLVMConstantDataArrayValueKind;
        (data && ffi!(LLVMIsConstantString(self.0)) != 0).then(|| {
            let mut length = 0;
            bytes(ffi!(LLVMGetAsString(self.0, &mut length)), length)
        })
    }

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

#[derive(Clone, Copy)]
pub struct Type(LLVMTypeRef);

impl Type {
    pub fn kind(self) -> LLVMTypeKind {
        ffi!(LLVMGetTypeKind(self.0))
    }

    fn is_scalable(self) -> bool {
        self.kind() == LLVMTypeKind::LLVMScalableVectorTypeKind
    }

    /// The number of elements, if this is a struct, an array or a vector.
    pub fn count(self) -> Option<u64> {
        match self.kind() {
            LLVMTypeKind::LLVMStructTypeKind => {
                Some(ffi!(LLVMCountStructElementTypes(self.0)).into())
            }
            LLVMTypeKind::LLVMArrayTypeKind => Some(ffi!(LLVMGetArrayLength2(self.0))),
            LLVMTypeKind::LLVMVectorTypeKind => Some(ffi!(LLVMGetVectorSize(self.0)).into()),
            _ => None,
        }
    }

    /// Of a struct, an array or a vector.
    pub fn element(self, index: u32) -> Type {
        Type(match self.kind() {
            LLVMTypeKind::LLVMStructTypeKind => ffi!(LLVMStructGetTypeAtIndex(self.0, index)),
            _ => ffi!(LLVMGetElementType(self.0)),
        })
    }
}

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
            bit_field: ffi!(LLVMDITypeGetFlags(raw)) & LLVMDIFlagBitField != 0,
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
}
