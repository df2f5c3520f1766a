//! Rewrites LLVM's exception handling into calls and jumps, which is all that later passes know.
//!
//! | From | To |
//! |---|---|
//! | `invoke` | The call, and an `indirectbr` on the address of its landing pad's table of clauses |
//! | `landingpad` | A call that fetches the exception and its selector |
//! | `resume` | A call of `_Unwind_Resume` |
//! | `llvm.eh.typeid.for` | The selector |
//!
//! `runtime/cxx/exceptions.cpp` reads the tables, and describes them.

use llvm_sys::{LLVMOpcode, LLVMTypeKind};

use super::handle::{Context, Module, Value};

// What a row of a table is.
const END: i32 = 0;
const CLEANUP: i32 = 1;
const CATCH: i32 = 2;
const FILTER: i32 = 3;
const ALLOWED: i32 = 4;

pub fn rewrite(context: &Context, module: &Module) {
    for function in module.functions().into_iter().filter(|function| function.take_personality()) {
        let instructions: Vec<Value> =
            function.blocks().into_iter().flat_map(Value::instructions).collect();
        let with = |opcode| -> Vec<Value> {
            instructions.iter().copied().filter(|it| it.opcode() == opcode).collect()
        };
        let (pads, invokes) = (with(LLVMOpcode::LLVMLandingPad), with(LLVMOpcode::LLVMInvoke));
        let (calls, resumes) = (with(LLVMOpcode::LLVMCall), with(LLVMOpcode::LLVMResume));

        let mut selectors = Selectors::default();
        for call in calls {
            if let [ty, callee] = call.operands()[..]
                && callee.name().starts_with("llvm.eh.typeid.for")
            {
                call.replace_with(context.int32(selectors.of(ty)));
            }
        }
        let mut tables = rustc_hash::FxHashMap::default();
        for pad in pads {
            tables.insert(pad.block(), context.add_table(module, &rows(pad, &mut selectors)));
            pad.replace_with(context.call_before(pad, module, c"__mpisv_landed", pad.ty()));
        }
        for invoke in invokes {
            // Windows has other kinds of pad, and such a program is not followed.
            if let Some(&table) = tables.get(&invoke.unwind_block()) {
                context.split_invoke(invoke, table);
            }
        }
        resumes.into_iter().for_each(|resume| context.call_resume(resume, module));
    }
}

/// Numbers the types that one function catches, from 1.
#[derive(Default)]
struct Selectors(Vec<Value>);

impl Selectors {
    fn of(&mut self, ty: Value) -> i32 {
        let index = self.0.iter().position(|known| *known == ty).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(ty);
        }
        index as i32 + 1
    }
}

/// Each row's kind, selector and type.
fn rows(pad: Value, selectors: &mut Selectors) -> Vec<(i32, i32, Option<Value>)> {
    let mut rows = Vec::new();
    for clause in pad.operands() {
        if clause.ty().kind() == LLVMTypeKind::LLVMArrayTypeKind {
            rows.push((FILTER, -1, None));
            let count = clause.ty().count().unwrap_or(0) as u32;
            rows.extend((0..count).map(|index| (ALLOWED, 0, clause.element(index))));
        } else {
            rows.push((CATCH, selectors.of(clause), Some(clause)));
        }
    }
    rows.push((if pad.is_cleanup() { CLEANUP } else { END }, 0, None));
    rows
}
