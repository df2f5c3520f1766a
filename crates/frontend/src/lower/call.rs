//! Calls, and the intrinsics that need none.

use llvm_ir::function::{FunctionAttribute, ParameterAttribute};
use llvm_ir::{Constant, Instruction, Type};

use super::words::too_wide;
use super::{Lowered, Lowering, Value, constant_bits};
use ir::code::{Argument, BinaryOp, Call, Callee, Instr, Layout, Operand, Ty};
use ir::program::FunctionId;

type LlvmCall = llvm_ir::instruction::Call;

/// Old C calls these without the declaration that says they return twice.
const SETJMP: [&str; 5] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "llvm.eh.sjlj.setjmp"];

impl Lowering<'_> {
    fn direct_callee(&self, call: &LlvmCall) -> Option<FunctionId> {
        self.program.function_at(constant_bits(call.function.as_ref().right()?)?)
    }

    pub(super) fn callee_name(&self, call: &LlvmCall) -> Option<&str> {
        Some(&self.program.function(self.direct_callee(call)?).name)
    }

    pub(super) fn callees_that_return_twice(&self) -> Vec<FunctionId> {
        let instructions = self.function.basic_blocks.iter().flat_map(|block| &block.instrs);
        let callee = |instruction: &Instruction| {
            let Instruction::Call(call) = instruction else { return None };
            let marked = call.function_attributes.contains(&FunctionAttribute::ReturnsTwice);
            self.direct_callee(call)
                .filter(|&id| marked || SETJMP.contains(&&*self.program.function(id).name))
        };
        instructions.filter_map(callee).collect()
    }

    pub(super) fn call(&mut self, call: &LlvmCall, place: (usize, usize)) -> Lowered<Value> {
        let target = call.function.as_ref().right().ok_or("inline assembly")?;
        let Type::FuncType { result_type, param_types, .. } = &*call.function_ty else {
            return Err("a call without a signature".into());
        };
        let results = self.scalar_types(result_type)?;
        if let Some(Constant::GlobalReference { .. }) = target.as_constant() {
            return self.hoisted_constant(call, &results);
        }
        let callee = match self.direct_callee(call) {
            Some(id) => {
                if let Some(name) =
                    self.program.function(id).name.strip_prefix("llvm.").map(str::to_owned)
                {
                    return self.intrinsic(&name, id, call, &results);
                }
                Callee::Direct(id)
            }
            None => Callee::Indirect(self.scalar(target)?.reg),
        };
        let (mut arguments, mut pointees) = (Vec::new(), Vec::new());
        for (index, (operand, attributes)) in call.arguments.iter().enumerate() {
            let mut value = self.value(operand)?;
            let by_value = self.by_value(attributes)?;
            if index >= param_types.len()
                && matches!(*self.layouts.types.type_of(operand), Type::VectorType { .. })
            {
                // `va_arg` expects all lanes in one SSE register.
                if value.iter().map(|lane| lane.ty.bits()).sum::<u32>() != 64 {
                    return Err("a vector as a variadic argument".into());
                }
                value = self.reinterpret(&value, &[Ty::F64]);
            }
            if let Some(&ty) = self.notes.pointees.get(&(place, index)) {
                pointees.push(Instr::Pointee { argument: arguments.len() as u32, ty });
            }
            arguments.extend(value.into_iter().map(|value| Argument { value, by_value }));
        }
        pointees.into_iter().for_each(|pointee| self.emit(pointee));
        Ok(self.emit_call(callee, arguments, &results))
    }

    fn by_value(&self, attributes: &[ParameterAttribute]) -> Lowered<Option<Layout>> {
        let (mut layout, mut align) = (None, None);
        for attribute in attributes {
            match attribute {
                ParameterAttribute::ByVal(ty) => layout = Some(self.layouts.of(ty)?),
                ParameterAttribute::Alignment(bytes) => align = u32::try_from(*bytes).ok(),
                _ => {}
            }
        }
        Ok(layout.map(|layout| Layout { align: align.unwrap_or(layout.align), ..layout }))
    }

    fn emit_call(&mut self, callee: Callee, arguments: Vec<Argument>, results: &[Ty]) -> Value {
        let results: Value = results.iter().map(|&ty| self.fresh(ty)).collect();
        let call = Call { callee, arguments: arguments.into(), results: results.clone().into() };
        self.emit(Instr::Call(Box::new(call)));
        results
    }

    pub(super) fn call_scalars(
        &mut self,
        callee: Callee,
        arguments: &[Operand],
        results: &[Ty],
    ) -> Value {
        self.emit_call(
            callee,
            arguments.iter().map(|&value| Argument { value, by_value: None }).collect(),
            results,
        )
    }

    /// The value of a call that [`crate::llvm::link`] put in the place of a constant.
    fn hoisted_constant(&mut self, call: &LlvmCall, types: &[Ty]) -> Lowered<Value> {
        let index = call.arguments.first().and_then(|(index, _)| constant_bits(index));
        let constant = index
            .and_then(|index| self.hoisted.get(index as usize))
            .ok_or("an unusual call")?
            .clone()?;
        for address in constant.exposed {
            let pointer = self.constant(Ty::Ptr, address.into());
            self.resize(pointer, Ty::Int(64));
        }
        let scalar = |(&ty, bits)| match bits {
            Some(bits) => self.constant(ty, bits),
            None => self.undefined(ty),
        };
        Ok(types.iter().zip(constant.scalars).map(scalar).collect())
    }

    fn intrinsic(
        &mut self,
        name: &str,
        id: FunctionId,
        call: &LlvmCall,
        results: &[Ty],
    ) -> Lowered<Value> {
        let operands: Vec<_> = call.arguments.iter().map(|(operand, _)| operand).collect();
        match (name, &operands[..]) {
            ("lifetime.start", [_, address]) => self.start_lifetime(address),
            ("lifetime.end", [_, address]) => self.end_lifetime(address),
            (
                "assume"
                | "prefetch"
                | "donothing"
                | "sideeffect"
                | "var.annotation"
                | "invariant.end"
                | "experimental.noalias.scope.decl"
                | "clear_cache",
                _,
            ) => {}
            (
                "expect"
                | "expect.with.probability"
                | "threadlocal.address"
                | "annotation"
                | "ptr.annotation"
                | "ssa.copy"
                | "arithmetic.fence"
                | "launder.invariant.group"
                | "strip.invariant.group",
                [value, ..],
            ) => return self.value(value),
            ("is.constant" | "invariant.start", _) => {
                return Ok(vec![self.constant(results[0], 0)]);
            }
            ("objectsize", [_, minimum, ..]) => {
                let unknown = if constant_bits(minimum) == Some(1) { 0 } else { u128::MAX };
                return Ok(vec![self.constant(results[0], unknown)]);
            }
            (
                "memcpy" | "memcpy.inline" | "memmove" | "memset" | "memset.inline",
                [to, from, length, _],
            ) => {
                let (to, from, length) =
                    (self.scalar(to)?.reg, self.scalar(from)?.reg, self.scalar(length)?);
                let length = self.resize(length, Ty::Int(64)).reg;
                let fill = name.starts_with("memset");
                self.emit(if fill {
                    Instr::Fill { to, byte: from, length }
                } else {
                    Instr::Copy { to, from, length }
                });
            }
            // `__builtin_ffs` counts the zeros of 0 too, and then discards the count.
            ("ctlz" | "cttz", [number, _]) if self.is_compared_with_zero(number) => {
                return self.computing_intrinsic(name, id, &operands[..1], results);
            }
            ("stacksave", _) => {
                let saved = self.fresh(Ty::Ptr);
                self.emit(Instr::StackSave { dst: saved.reg });
                return Ok(vec![saved]);
            }
            ("stackrestore", [saved]) => {
                let saved = self.scalar(saved)?.reg;
                self.emit(Instr::StackRestore { saved });
            }
            _ => return self.computing_intrinsic(name, id, &operands, results),
        }
        Ok(Vec::new())
    }

    fn is_compared_with_zero(&self, number: &llvm_ir::Operand) -> bool {
        let mut instructions = self.function.basic_blocks.iter().flat_map(|block| &block.instrs);
        instructions.any(|instruction| {
            matches!(instruction, Instruction::ICmp(test)
                if test.operand0 == *number && constant_bits(&test.operand1) == Some(0))
        })
    }

    fn computing_intrinsic(
        &mut self,
        name: &str,
        id: FunctionId,
        operands: &[&llvm_ir::Operand],
        results: &[Ty],
    ) -> Lowered<Value> {
        let unsupported = || format!("the intrinsic `llvm.{name}`");
        if let Some(bits) = self.split_operand(operands) {
            return Err(too_wide(bits));
        }
        let values =
            operands.iter().map(|operand| self.value(operand)).collect::<Lowered<Vec<Value>>>()?;
        if let Some(reduction) = name.strip_prefix("vector.reduce.") {
            let op = match reduction {
                "add" => BinaryOp::Add,
                "mul" => BinaryOp::Mul,
                "and" => BinaryOp::And,
                "or" => BinaryOp::Or,
                "xor" => BinaryOp::Xor,
                "fadd" => BinaryOp::FAdd,
                "fmul" => BinaryOp::FMul,
                _ => return Err(unsupported()),
            };
            return Ok(values
                .concat()
                .into_iter()
                .reduce(|a, b| self.binary(op, a, b))
                .into_iter()
                .collect());
        }
        let lanes = values.iter().map(Vec::len).max().unwrap_or(1);
        // The intrinsics that work lane by lane are those with a plain name.
        let lanewise = results.len() == lanes && (!name.contains('.') || name.ends_with(".sat"));
        if name.starts_with("x86.") || (lanes > 1 && !lanewise) {
            return Err(unsupported());
        }
        let mut value = Vec::new();
        for lane in 0..lanes {
            let arguments: Value = values
                .iter()
                .filter_map(|value| value.get(lane).or(value.first()))
                .copied()
                .collect();
            match (name, &arguments[..]) {
                // `va_arg` aligns with it. An offset keeps the pointer in its object.
                ("ptrmask", &[pointer, mask]) => {
                    let address = self.resize(pointer, mask.ty);
                    let masked = self.binary(BinaryOp::And, address, mask);
                    let distance = self.binary(BinaryOp::Sub, masked, address);
                    value.push(Operand { reg: self.offset(pointer.reg, distance, 1), ty: Ty::Ptr });
                }
                // Unfused, as on a processor without FMA.
                ("fmuladd", &[a, b, c]) => {
                    let product = self.binary(BinaryOp::FMul, a, b);
                    value.push(self.binary(BinaryOp::FAdd, product, c));
                }
                _ => {
                    let results = if lanes == 1 { results } else { &results[..1] };
                    value.extend(self.call_scalars(Callee::Direct(id), &arguments, results));
                }
            }
        }
        Ok(value)
    }
}
