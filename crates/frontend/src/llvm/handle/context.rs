//! The context: parsing, linking, layouts and new values.

use std::ffi::{CString, c_void};
use std::ptr::null_mut;

use llvm_sys::LLVMDiagnosticSeverity;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::*;

use super::{Module, Type, Value, X86_64_LAYOUT, message};

/// Owns every module, value and type.
pub struct Context {
    pub(super) raw: LLVMContextRef,
    pub(super) builder: LLVMBuilderRef,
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

    /// Inserts the load of one byte before an instruction, and widens that to a type.
    pub fn insert_byte_load(&self, before: Value, address: Value, ty: Type) -> Value {
        let (byte, name) = (ffi!(LLVMInt8TypeInContext(self.raw)), c"".as_ptr());
        ffi!(LLVMPositionBuilderBefore(self.builder, before.0));
        let loaded = ffi!(LLVMBuildLoad2(self.builder, byte, address.0, name));
        Value(ffi!(LLVMBuildSExt(self.builder, loaded, ty.0, name)))
    }

    pub fn declare_function(&self, module: &Module, name: &str) -> Value {
        let name = CString::new(name).unwrap_or_default();
        let ty = ffi!(LLVMFunctionType(LLVMVoidTypeInContext(self.raw), null_mut(), 0, 0));
        Value(ffi!(LLVMAddFunction(module.0, name.as_ptr(), ty)))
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
