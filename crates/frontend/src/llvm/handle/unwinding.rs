//! The instructions of exception handling, and what replaces them.

use std::ffi::CStr;
use std::ptr::null_mut;

use llvm_sys::core::*;
use llvm_sys::debuginfo::{LLVMInstructionGetDebugLoc, LLVMInstructionSetDebugLoc};
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMLinkage};

use super::{Context, Module, Type, Value};

impl Value {
    /// Of a function: removes its personality, and says whether it had one.
    pub fn take_personality(self) -> bool {
        let had = ffi!(LLVMHasPersonalityFn(self.0)) != 0;
        if had {
            ffi!(LLVMSetPersonalityFn(self.0, null_mut()));
        }
        had
    }

    /// Of an instruction, which is then erased.
    pub fn replace_with(self, value: Value) {
        ffi!(LLVMReplaceAllUsesWith(self.0, value.0));
        self.erase();
    }

    /// Of an instruction.
    pub fn block(self) -> Value {
        Value(ffi!(LLVMBasicBlockAsValue(LLVMGetInstructionParent(self.0))))
    }

    /// Of an `invoke`.
    pub fn unwind_block(self) -> Value {
        Value(ffi!(LLVMBasicBlockAsValue(LLVMGetUnwindDest(self.0))))
    }

    /// Of a `landingpad`.
    pub fn is_cleanup(self) -> bool {
        ffi!(LLVMIsCleanup(self.0)) != 0
    }
}

impl Context {
    pub fn int32(&self, value: i32) -> Value {
        Value(ffi!(LLVMConstInt(LLVMInt32TypeInContext(self.raw), value as u64, 1)))
    }

    /// Adds a constant array of `{ i32, i32, ptr }`.
    pub fn add_table(&self, module: &Module, rows: &[(i32, i32, Option<Value>)]) -> Value {
        let null = ffi!(LLVMConstNull(LLVMPointerTypeInContext(self.raw, 0)));
        let row = |&(first, second, pointer): &(i32, i32, Option<Value>)| {
            let pointer = pointer.map_or(null, |pointer| pointer.0);
            let mut fields = [self.int32(first).0, self.int32(second).0, pointer];
            ffi!(LLVMConstStructInContext(self.raw, fields.as_mut_ptr(), 3, 0))
        };
        let mut rows: Vec<_> = rows.iter().map(row).collect();
        let count = rows.len() as u32;
        let table = ffi!(LLVMConstStructInContext(self.raw, rows.as_mut_ptr(), count, 0));
        let global = ffi!(LLVMAddGlobal(module.0, LLVMTypeOf(table), c"clauses".as_ptr()));
        ffi!(LLVMSetInitializer(global, table));
        ffi!(LLVMSetGlobalConstant(global, 1));
        ffi!(LLVMSetLinkage(global, LLVMLinkage::LLVMPrivateLinkage));
        Value(global)
    }

    /// Inserts a call without arguments.
    pub fn call_before(&self, before: Value, module: &Module, name: &CStr, result: Type) -> Value {
        ffi!(LLVMPositionBuilderBefore(self.builder, before.0));
        self.call_named(before, module, name, result.0, &mut [])
    }

    /// Replaces a `resume` by a call of `_Unwind_Resume`.
    pub fn call_resume(&self, resume: Value, module: &Module) {
        ffi!(LLVMPositionBuilderBefore(self.builder, resume.0));
        let pair = resume.operands()[0];
        let exception = ffi!(LLVMBuildExtractValue(self.builder, pair.0, 0, c"".as_ptr()));
        let void = ffi!(LLVMVoidTypeInContext(self.raw));
        self.call_named(resume, module, c"_Unwind_Resume", void, &mut [exception]);
        ffi!(LLVMBuildUnreachable(self.builder));
        resume.erase();
    }

    /// The call stands where `at` does in the source.
    fn call_named(
        &self,
        at: Value,
        module: &Module,
        name: &CStr,
        result: LLVMTypeRef,
        arguments: &mut [LLVMValueRef],
    ) -> Value {
        let mut types: Vec<_> = arguments.iter().map(|&value| ffi!(LLVMTypeOf(value))).collect();
        let count = arguments.len() as u32;
        let signature = ffi!(LLVMFunctionType(result, types.as_mut_ptr(), count, 0));
        let mut callee = ffi!(LLVMGetNamedFunction(module.0, name.as_ptr()));
        if callee.is_null() {
            callee = ffi!(LLVMAddFunction(module.0, name.as_ptr(), signature));
        }
        let (arguments, name) = (arguments.as_mut_ptr(), c"".as_ptr());
        let call = ffi!(LLVMBuildCall2(self.builder, signature, callee, arguments, count, name));
        ffi!(LLVMInstructionSetDebugLoc(call, LLVMInstructionGetDebugLoc(at.0)));
        Value(call)
    }

    /// Replaces an `invoke` by a call, and an `indirectbr` on `address` with the same successors.
    pub fn split_invoke(&self, invoke: Value, address: Value) {
        let (raw, builder) = (invoke.0, self.builder);
        let count = ffi!(LLVMGetNumArgOperands(raw));
        let mut operands: Vec<_> = invoke.operands().iter().map(|operand| operand.0).collect();
        let (signature, callee) = ffi!((LLVMGetCalledFunctionType(raw), LLVMGetCalledValue(raw)));
        ffi!(LLVMPositionBuilderBefore(builder, raw));
        let (arguments, name) = (operands.as_mut_ptr(), c"".as_ptr());
        let call = ffi!(LLVMBuildCall2(builder, signature, callee, arguments, count, name));
        ffi!(LLVMInstructionSetDebugLoc(call, LLVMInstructionGetDebugLoc(raw)));
        for index in (0..=count).chain([LLVMAttributeFunctionIndex]) {
            let length = ffi!(LLVMGetCallSiteAttributeCount(raw, index));
            let mut attributes = vec![null_mut(); length as usize];
            ffi!(LLVMGetCallSiteAttributes(raw, index, attributes.as_mut_ptr()));
            for attribute in attributes {
                ffi!(LLVMAddCallSiteAttribute(call, index, attribute));
            }
        }
        let jump = ffi!(LLVMBuildIndirectBr(builder, address.0, 2));
        ffi!(LLVMAddDestination(jump, LLVMGetNormalDest(raw)));
        ffi!(LLVMAddDestination(jump, LLVMGetUnwindDest(raw)));
        invoke.replace_with(Value(call));
    }
}
